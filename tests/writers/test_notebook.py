from xml.etree import ElementTree

import pytest

from tests.writers.samples import of_every_kind, ranked, ranking

KINDS = of_every_kind()


def table_of(result):
    root = ElementTree.fromstring(result._repr_html_())
    parts = root.findall("thead/tr") + root.findall("tbody/tr")
    header, *lines = ([cell.text or "" for cell in line] for line in parts)
    return root.findtext("caption"), [dict(zip(header, line, strict=True)) for line in lines]


@pytest.mark.parametrize("result", KINDS.values(), ids=KINDS)
def test_episodes_are_text(result):
    _, lines = table_of(result)
    assert [line["episode"] for line in lines] == list(map(str, result[:30].episodes))


def test_the_columns():
    assert table_of(KINDS["summary"])[1][0] == {
        "episode": "a -> (b, c) -> d",
        "support": "1",
        "expected": "3.6",
        "combined score": "12.5",
        "independence score": "40.0",
        "significant": "yes",
        "absorbs": "2",
    }
    assert [line["incomplete"] for line in table_of(KINDS["incomplete"])[1]] == [
        "some models",
        "unranked",
    ]


def test_the_columns_of_discover_and_contrast():
    caption, lines = table_of(KINDS["discovered"])
    assert caption == "3 rows; 76% of the events explained"
    assert list(lines[1].values()) == ["a -> b -> d", "3", "1", "1", "12%", "", "a -> (b, c) -> d"]
    first = table_of(KINDS["contrasted"])[1][0]
    assert (first["share of late"], first["favours"]) == ("75%", "late")
    assert "not cause" in KINDS["contrasted"]._repr_html_()


def test_a_long_result_says_that_it_shows_a_part():
    caption, lines = table_of(ranking([ranked("a -> b")] * 31))
    assert (caption, len(lines)) == ("31 rows, the first 30 shown", 30)
