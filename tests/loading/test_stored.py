import csv
import io
import json
from pathlib import Path

import pytest

from epiminer import Episode, InputError
from epiminer.loading.stored_rows import read_episodes
from tests.writers.samples import of_every_kind, ranked, ranking

KINDS = {name: result for name, result in of_every_kind().items() if result}
FORMATS = ["jsonl", "json", "csv"]
ROW = '{"labels": ["a", "b"], "edges": [[0, 1]]}\n'
PAIR = [Episode.parse("a -> b")]


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (path := tmp_path / "rows").write_bytes(text.encode(encoding))
        return read_episodes(path)

    return read_text


@pytest.mark.parametrize("name", FORMATS)
def test_files_of_version_1_always_open(name):
    """The samples are frozen: never write them again."""
    assert read_episodes(Path(__file__).with_name("stored_v1") / f"rows.{name}") == [
        Episode("abcd", [(0, 1), (0, 2), (1, 3), (2, 3)]),
        Episode.serial(["=1+1", 'a"b', "two\nlines", "患者"]),
        Episode("abcd", [(0, 2), (1, 2), (1, 3)]),
        Episode.serial("aba"),
    ]


@pytest.mark.parametrize("name", FORMATS)
def test_stored_rows_of_discover_and_contrast_always_open(name):
    """These were written by c74c675, and are frozen too."""
    folder = Path(__file__).with_name("stored_c74c675")
    refund, hotfix = '"promise refund" -> "deny refund"', 'escalate -> "page engineer" -> hotfix'
    assert list(map(str, read_episodes(folder / f"contrast.{name}"))) == [refund, hotfix]
    assert list(map(str, read_episodes(folder / f"discover.{name}"))) == [
        "open -> triage -> (diagnose, notify) -> reply",
        '"ask for logs" -> "logs arrive"',
        hotfix,
        refund,
    ]


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("result", KINDS.values(), ids=KINDS)
def test_what_is_written_reads_back(read, result, name):
    assert read(result.to_text(name)) == result.episodes


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows(read, name, encoding):
    text = KINDS["awkward"].to_text(name).replace("\n", "\r\n")
    assert read(text, encoding) == KINDS["awkward"].episodes


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("kept", [slice(None), slice(1), slice(1, 3), slice(None, None, -3)])
def test_csv_that_a_spreadsheet_has_saved(read, delimiter, kept):
    lines = [line[:4][kept] for line in csv.reader(io.StringIO(KINDS["awkward"].to_text("csv")))]
    csv.writer(saved := io.StringIO(), delimiter=delimiter).writerows(
        [*lines, [""] * len(lines[0])]
    )
    assert read(saved.getvalue()) == KINDS["awkward"].episodes


def test_a_lone_column_needs_no_quotes(read):
    assert read("Episode\na, b\n") == [Episode("ab")]


def test_files_that_pandas_wrote(read):
    pytest.importorskip("pandas")
    frame = KINDS["summary"].to_pandas()
    for text in frame.to_csv(), frame.to_json(orient="records"):
        assert read(text) == KINDS["summary"].episodes


@pytest.mark.parametrize("indent", [None, 2])
def test_a_document_that_a_tool_has_reformatted(read, indent):
    document = json.loads(KINDS["ranked"].to_text("json")) | {"added later": 1}
    assert read(json.dumps(document, indent=indent, sort_keys=True)) == KINDS["ranked"].episodes


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(ROW.encode())))
    assert read_episodes("-") == PAIR


def test_labels_and_edges_come_before_the_text(read):
    assert read('\n{"episode": "a -> b"}\n\n{"episode": "x", ' + ROW[1:]) == PAIR * 2


def test_a_very_long_cell(read):
    limit = csv.field_size_limit()
    summary = ranking([ranked("a -> b", absorbs=tuple(PAIR) * 20_000)], command="summarize")
    assert read(summary.to_text("csv")) == PAIR
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "rows: it holds no episodes; mine again"),
        ("\n\n", "rows: it holds no episodes"),
        ("episode,support\n", "rows: it holds no episodes"),
        (ROW + ROW[:20], "rows, line 2: it is not valid JSON"),
        (ROW + "[" * 100_000, "rows, line 2: it is not valid JSON"),
        ('{\n"rows": [\n{"labels":', "rows, line 3: it is not valid JSON"),
        (ROW + '{"labels": ["a"]}', "rows, line 2: the row has no episode; give it"),
        (ROW + "7", "rows, line 2: the row has no episode"),
        ('{"labels": "ab", "edges": []}', "rows, line 1: the row has no episode"),
        ('{"labels": [null], "edges": []}', "rows, line 1: the row has no episode"),
        ('{"labels": ["a"], "edges": [[0, 5]]}', "rows, line 1: edge .* is not valid"),
        ('{"labels": ["a", "a"], "edges": []}', "rows, line 1: the episode is not strict"),
        ('{"rows": [{"episode": "a"}, {"episode": "a ->"}]}', "rows, row 2: .*expected a label"),
        ('{"format": "epiminer", "version": 2, "rows": []}', "version 2.*pip install"),
        ('{"format": "epiminer", "version": 2}', "version 2.*pip install"),
        ('{"format": "other", "rows": []}', "rows: it is not a result of epiminer"),
        ('{\n"a": 1}', "rows: it has no list of rows"),
        ("a b c\nb c\n", "rows, line 1: it has no column named episode"),
        ("episode,support\na, b,3\n", "rows, line 2: it has more cells than the header"),
        ('episode\na\n"a, b', "rows, line 3: its quotes do not pair up"),
        ("episode,support\na,1\n,2\n", "rows, line 3: the row has no episode"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_place_and_the_remedy(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="nothing: there is no such file"):
        read_episodes(tmp_path / "nothing")
