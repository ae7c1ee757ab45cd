import pytest

from tests.conftest import SAMPLES


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("run missing.txt", 1, "missing.txt: there is no such file"),
        ("run empty.txt", 1, "empty.txt: it is empty"),
        ("run binary.dat", 1, "binary.dat: it is a binary file"),
        ("run .", 1, "it is a folder"),
        ("run data.txt --min-support 4", 2, "impossible in 3 sequences"),
        ("run data.txt --min-support 0", 2, "--min-support cannot be '0'"),
        ("run data.txt --min-support 150%", 2, "--min-support cannot be '150%'"),
        ("run data.txt --min-support 2.5", 2, "--min-support cannot be '2.5'"),
        ("run data.txt --max-size 0", 2, "--max-size cannot be '0'"),
        ("run data.txt --top -1", 2, "--top cannot be '-1'"),
        ("run data.txt --alpha 5", 2, "between 0 and 1"),
        ("run data.txt --ranker combind", 2, "did you mean 'combined'"),
        ("run data.txt --to xml", 2, "no writer is named 'xml'"),
        ("run data.txt --min-suport 2", 2, "--min-support"),
        ("run data.txt --drawings 3", 2, "--drawings belongs to"),
        ("run data.txt --containing z", 1, "no label 'z'"),
        ("run data.txt -o nowhere/out.csv", 1, "its folder does not exist"),
        ("run data.txt -o results/", 1, "it is a folder"),
        ("rank data.txt", 2, "nothing to rank"),
        ("rank data.txt --episode {a->b;b->a}", 1, "cycle"),
        ("rank data.txt --episode a,a", 1, "not strict"),
        ("rank data.txt --episodes cyclic.jsonl", 1, "cyclic.jsonl, line 1"),
        ("explain data.txt a->", 1, "routine 'a->'"),
        ("generate --sequences 300 -o results/", 1, "it is a folder"),
        ("generate --plant a->b", 2, "how often to plant"),
    ],
)
def test_one_line_and_the_right_status(cli, tmp_path, arguments, status, words):
    (tmp_path / "data.txt").write_text("a b\na b\nb a\n")
    (tmp_path / "empty.txt").touch()
    (tmp_path / "binary.dat").write_bytes(bytes(range(256)) * 9)
    (tmp_path / "cyclic.jsonl").write_text('{"labels": ["a", "b"], "edges": [[0, 1], [1, 0]]}\n')
    done = cli(*arguments.split())
    [line] = [line for line in done.stderr.splitlines() if not line.startswith("Read ")]
    assert (done.returncode, done.stdout) == (status, "")
    assert line.startswith("error: ")
    assert words in line


def test_no_frequent_episode_is_a_result_with_a_hint(cli):
    done = cli("run", SAMPLES / "plant.txt", "--min-support", "90%", "--to", "jsonl")
    assert (done.returncode, done.stdout) == (0, "")
    assert "lower --min-support" in done.stderr


@pytest.mark.parametrize(
    ("max_size", "remedy"), [(2, "--min-size, or raise --max-size"), (3, "or --min-support")]
)
def test_the_hint_names_the_threshold_that_left_no_row(cli, max_size, remedy):
    done = cli("run", "-", "--min-size=3", "--max-size", max_size, input="a b\na b\n")
    assert done.stderr.rstrip().endswith(remedy)
