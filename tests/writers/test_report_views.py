"""The report as its reader meets it: the answer first, and the views of discover and contrast."""

import random
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from epiminer import Episode, printable
from epiminer.core.sequences.matching import Matching
from tests.writers.samples import (
    AWKWARD,
    contrasted,
    discovered,
    late_and_prompt,
    of_every_kind,
    random_episode,
    ranked,
    ranking,
    shop,
    timed,
)
from tests.writers.test_report import FAULTS, LABELS, ROWS, SEQUENCES, listed, texts

KINDS = of_every_kind()
WARNINGS = ("3 rows have no time, and were left out " * 8, "<b>ties</b>")
WIDTHS = "all => all.map(one => one.getBoundingClientRect().width)"


def warned(result):
    return replace(result, database=replace(result.database, warnings=WARNINGS))


def open_all(page):
    page.eval_on_selector_all(".row, summary", "all => all.forEach(one => one.click())")


@pytest.mark.parametrize("width", [375, 1280])
@pytest.mark.parametrize(
    "result", [ranking(ROWS * 4), shop(), late_and_prompt()], ids=["run", "discover", "contrast"]
)
def test_the_first_pattern_and_its_sentence_are_on_the_first_screen(visit, result, width):
    page = visit(warned(result), width=width)
    drawing, sentence = (page.locator(f"#row-1 {it}").bounding_box() for it in ("svg", ".plain"))
    assert drawing["y"] < sentence["y"] < page.viewport_size["height"] - sentence["height"]
    assert all(chart.bounding_box()["y"] > drawing["y"] for chart in page.locator("figure").all())


@pytest.mark.parametrize("width", [375, 1280])
@pytest.mark.parametrize("kind", ["discover", "contrast"])
def test_nothing_scrolls_sideways(visit, kind, width):
    long = "W" * 300
    episode, sequences = Episode.serial([long, *LABELS]), [[long, *LABELS]]
    result = contrasted({episode: long}, {long: sequences, "other": ["x"]})
    if kind == "discover":
        result = discovered([episode], timed(sequences, ids=[long]), [long])
    page = visit(warned(result), width=width)
    open_all(page)
    page.eval_on_selector_all("#names", "all => all.forEach(one => one.click())")
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_it_carries_the_readers_warnings(visit):
    page = visit(warned(shop()))
    assert page.inner_text("header a") == "2 warnings about this data"
    assert texts(page, "#notes .notice") == [f"Warning: {warning}" for warning in WARNINGS]


def test_it_says_that_ties_were_shuffled():
    database = timed(["abc", "ab"], times=np.array([1, 1, 2, 2, 2]))
    result = discovered(["a -> b"], database, settings={"command": "discover", "ties": "shuffle"})
    assert "2 events had the same time as the one before" in result.to_text("html")
    assert "the same time" not in discovered(["a -> b"], database).to_text("html")


@pytest.mark.parametrize("result", [ranking(ROWS, SEQUENCES), shop()], ids=["run", "discover"])
def test_it_names_files_but_no_folder(result, tmp_path):
    (folder := tmp_path / "secret").mkdir()
    (stored := folder / "rows.jsonl").touch()
    names = [str(folder / part / "log.csv") for part in ("may", "june")]
    database = replace(
        result.database,
        sources=tuple({"name": name, "labels": str(stored)} for name in names),
        ids=[f"{names[0]}:{name}" for name in result.database.ids],
        warnings=(f"{names[1]}: a row was left out",),
    )
    settings = {**result.settings, "episodes": [str(stored)], "containing": ["/home/page"]}
    page = replace(result, database=database, settings=settings).to_text("html")
    assert "secret" not in page and tmp_path.name not in page
    for kept in "may/log.csv:1", "june/log.csv: a row", "episodes: rows.jsonl", "/home/page":
        assert kept in page


def test_each_row_of_a_ranking_has_a_plain_sentence(visit):
    assert visit(ranking(ROWS, SEQUENCES)).locator("p.plain").all_inner_texts() == [
        "Found in 2 of 4 sequences, where its parts predict 3.6. significant",
        "Found in 1 of 4 sequences, where chance predicts 3.6. significant",
        "Found in 3 of 4 sequences, where a rival explanation predicts 3.6. "
        "That could be a coincidence.",
    ]


def test_beside_a_custom_ranker_it_says_whose_the_test_and_the_model_are(visit):
    rows = [replace(row, scores={"lift": 2.0, **row.scores}) for row in ROWS]
    result = ranking(rows, SEQUENCES, tested_by="combined")
    page = visit(replace(result, rankers=("lift", *result.rankers)))
    assert page.inner_text("#row-1 .tag") == "significant by combined"
    assert "predict 3.6 (by the ranker combined)." in page.inner_text("#row-1 .plain")


@pytest.mark.parametrize(
    ("result", "query"),
    [(ranking(ROWS, SEQUENCES), "d"), (shop(), "f"), (late_and_prompt(), "b -> a")],
    ids=["run", "discover", "contrast"],
)
def test_bars_keep_their_scale(visit, result, query):
    page = visit(result)
    before = page.eval_on_selector_all("#row-2 .observed", WIDTHS)
    page.click("thead th:nth-child(3) button")
    page.fill("#search", query)
    assert len(listed(page)) == 1 and min(before) > 5
    assert page.eval_on_selector_all("#row-2 .observed", WIDTHS) == pytest.approx(before, abs=0.5)


def test_discover_opens_with_the_share_and_the_patterns(visit):
    page = visit(shop())
    assert page.inner_text(".lead") == (
        "The data has 25 events of 8 kinds in 4 cases, on 2024-03-01. "
        "2 patterns explain 76% of the events."
    )
    assert page.locator("p.plain").all_inner_texts() == [
        "Happens 3 times, in 3 of the 4 cases (75%). From first step to last, the median is 9 min.",
        "Happens 2 times, in 2 of the 4 cases (50%). “f” comes in bursts.",
    ]
    assert texts(page, "#row-1 .lag") == ["1 min", "4 min", "8 min", "5 min"]
    widths = page.eval_on_selector_all("#shares span", WIDTHS)
    shares = [width / sum(widths) for width in widths]
    assert shares == pytest.approx([0.6, 0.16, 0.12, 0.12], abs=0.005)


def test_variants_are_folded_under_their_row(visit):
    page = visit(shop())
    assert listed(page) == ["a -> (b, c) -> d", "e -> f"]
    page.click("#row-1 summary")
    page.wait_for_selector(".variants svg")
    assert listed(page) == ["a -> (b, c) -> d", "a -> b -> d", "e -> f"]
    assert page.locator(".details").count() == 0


def test_the_strip_gives_each_event_a_sign_and_a_colour(visit):
    page = visit(shop())
    assert page.locator(".cells").all_inner_texts()[0].split() == list("1111·22+")
    colours = "all => all.map(one => getComputedStyle(one).background)"
    first = page.eval_on_selector_all(".samples li:first-child .cell", colours)
    assert [first.index(colour) for colour in first] == [0, 0, 0, 0, 4, 5, 5, 7]
    page.check("#names")
    assert page.locator(".cell bdi").all_inner_texts()[:8] == list("abcdxeff")


def test_a_stream_is_shown_over_time_and_a_rare_pattern_is_sampled(visit):
    stream = "abx" * 3000 + "x" * 1517 + "cd" + "x" * 1481
    page = visit(discovered(["a -> b", "c -> d"], [stream]))
    assert "in one stream" in page.inner_text(".lead")
    assert page.locator(".samples .hue-1").count() == 2
    assert texts(page, ".lanes .hint") == [
        "6,000 events; most in events 400 to 600, with 134",
        "2 events; most in events 10,400 to 10,600, with 2",
        "5,998 events; most in events 9,000 to 9,200, with 200",
    ]
    assert texts(page, ".lanes li:first-child .ticks span") == [
        "event 0",
        "event 5,000",
        "event 10,000",
    ]


def test_examples_are_the_patterns_own_occurrences_with_their_times(visit):
    page = visit(discovered(["a -> b"], timed(["a" + "x" * 10 + "bab"])))
    page.click("#row-1 button")
    assert texts(page, ".events .fold") == ["4 more", "9 more"]
    assert texts(page, "mark time") == [
        f"2024-03-01 {time}:00" for time in ("08:00", "10:01", "10:24", "10:49")
    ]


def test_examples_of_a_ranking_keep_to_its_limits_and_show_their_times(visit):
    database = timed(["axxbab", "axxb"])
    page = visit(ranking([ranked("a -> b", 2)], database))
    page.click("#row-1 button")
    assert texts(page, "mark time")[:2] == ["2024-03-01 08:00:00", "2024-03-01 08:09:00"]
    limited = replace(database, matching=Matching(timedelta(hours=1), window=2))
    page = visit(ranking([ranked("a -> b", 1)], limited))
    page.click("#row-1 button")
    assert texts(page, "mark time") == ["2024-03-01 08:16:00", "2024-03-01 08:25:00"]
    assert "only within 2 consecutive events and 1 h" in page.inner_text("#key")


def test_contrast_has_a_bar_and_an_interval_for_each_group(visit):
    page = visit(late_and_prompt())
    assert '2 patterns tell "late" from "prompt".' in page.inner_text(".lead")
    assert "association, not cause" in page.inner_text("#remarks")
    assert page.inner_text("#row-1 .plain") == (
        'Goes with "late". '
        'Of the sequences with this pattern, 83% are "late", against 16% of those without it.'
    )
    assert texts(page, "#row-1 .rate") == ["late75% (60-86)", "prompt10% (5-20)"]
    track, bar, interval = (
        page.locator(f"#row-1 .{part}").first.bounding_box()
        for part in ("track", "observed", "interval")
    )
    drawn = bar["width"], interval["x"] - track["x"], interval["width"]
    assert [it / track["width"] for it in drawn] == pytest.approx([0.75, 0.598, 0.26], abs=0.005)
    page.click("#row-2 button")
    assert texts(page, ".id")[0] == "sequence 47, prompt"


@pytest.mark.parametrize("kind", ["awkward discovered", "awkward contrasted"])
def test_awkward_labels_are_text_in_the_new_views(visit, kind):
    page = visit(KINDS[kind])
    open_all(page)
    assert set(map(printable, AWKWARD)) <= set(texts(page, "svg.episode text"))
    assert (
        page.locator("script").count() == 2
        and page.locator("b:not(.cell b, #shares b)").count() == 0
    )
    shown = texts(page, ".cell bdi, .group")
    assert "<script>" in shown or "</script><b>" in shown


def test_without_scripts_the_first_patterns_still_show(visit):
    page = visit(shop(), script=False, width=375)
    assert page.locator(".still svg").count() == 2
    assert page.inner_text(".still p").startswith("Happens 3 times")
    assert visit(KINDS["awkward discovered"], script=False).locator("script, b").count() == 2


@pytest.mark.parametrize(("name", "width"), [("r.html", 1200), ("r.html", 375), ("r.svg", 1200)])
def test_delays_overlap_nothing(visit, name, width):
    rng = random.Random(3)
    episodes = [
        random_episode(rng, [f"{n}{x}" for x in LABELS[: rng.randint(2, 7)]]) for n in range(9)
    ]
    episodes.append(Episode.parse("(a, b, c) -> (d, e, f)"))
    orders = (
        sorted(zip(map(int.bit_count, it.predecessors), it.labels, strict=True)) for it in episodes
    )
    result = discovered(episodes, timed([[label for _, label in order] for order in orders]))
    page = visit(result, name, width)
    boxes = page.eval_on_selector_all(
        "g > rect, .lag, g > text[font-size]",
        "all => all.map(one => one.getBoundingClientRect().toJSON())",
    )
    assert len(boxes) == sum(len(it) + len(it.edges) for it in episodes)
    assert page.evaluate(FAULTS) == []
    for place, a in enumerate(boxes):
        for b in boxes[:place]:
            across = a["left"] < b["right"] and b["left"] < a["right"]
            assert not (across and a["top"] < b["bottom"] and b["top"] < a["bottom"])


def test_a_large_log_gives_a_small_report():
    result = discovered(["a -> b", "c -> d"], timed(["abcdx" * 4] * 10_000))
    assert len(result.to_text("html")) < 150_000
    database = timed([[f"event {n % 300}", "b"] * 50 for n in range(3000)])
    rows = [ranked(Episode.serial([f"event {n}", "b"]), 10) for n in range(300)] * 5
    assert len(ranking(rows, database).to_text("html")) < 5_000_000
