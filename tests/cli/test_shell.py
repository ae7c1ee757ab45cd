"""What shells expect of a command: completion, and on Windows the expansion of wildcards."""

import json
import os

import pytest


@pytest.fixture
def complete(cli):
    def offers(line):
        asking = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        done = cli(env=os.environ | asking | {"_EPIMINER_COMPLETE": "bash_complete"})
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.split()

    return offers


@pytest.mark.parametrize(
    ("line", "offer"),
    [
        ("epiminer su", "plain,summarize"),
        ("epiminer run da", "file,da"),
        ("epiminer run x --min-su", "plain,--min-support"),
        ("epiminer run x --drawi", "plain,--drawings"),
        ("epiminer run x --tail p", "plain,paper"),
        ("epiminer run x --ranker ind", "plain,independence"),
        ("epiminer run x --to gra", "plain,graphml"),
        ("epiminer run x -o re", "file,re"),
    ],
)
def test_tab_completes(complete, line, offer):
    assert complete(line) == [offer]


def test_tab_runs_no_plugin_file(complete, tmp_path):
    (tmp_path / "loud.py").write_text("open('ran', 'w')")
    assert complete("epiminer run --plugin loud.py --tail e") == ["plain,exact"]
    assert not (tmp_path / "ran").exists()


def test_the_script_for_a_shell_is_offered(cli):
    done = cli(env=os.environ | {"_EPIMINER_COMPLETE": "zsh_source"})
    assert done.stdout.startswith("#compdef epiminer")


def test_wildcards_that_reach_us_stand_for_files_but_never_for_labels(cli, tmp_path):
    for name in "b[1].txt", "a.txt":
        (tmp_path / name).write_text("*.txt y\n*.txt y\n")

    def support(files):
        done = cli("mine", files, "--containing", "*.txt", "--to", "jsonl")
        return json.loads(done.stdout)["support"]

    assert (support("*.txt"), support("b[1].t?t")) == (4, 2)
    assert "*.csv: there is no such file" in cli("mine", "*.csv").stderr
