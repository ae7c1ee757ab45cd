"""What a reader does with the page: searching, printing, resizing, and the keyboard."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from epiminer import Episode, Templates
from epiminer_writers.report.parts.periods import Periods
from tests.writers.samples import (
    discovered,
    late_and_prompt,
    ranked,
    ranking,
    shop,
    timed,
    workshop,
)
from tests.writers.test_report import texts

BOTH_WIDTHS = pytest.mark.parametrize("width", [390, 1280])
IS_CUT = "all => all.filter(one => one.scrollWidth > one.clientWidth + 1).length"


def found(page, query):
    search = """(box, query) => {
      box.value = query;
      box.dispatchEvent(new Event("input"));
      return [...document.querySelectorAll(".row")].map((one) => +one.id.slice(4));
    }"""
    return page.eval_on_selector("#search", search, query)


def test_a_query_that_is_a_label_means_that_label(visit):
    cases = [["11", "16", "1"], ["Release A", "Return ER", "Release E"], ["a -> b", "a", "b"]]
    patterns = ["11 -> 16", "Release A -> Return ER", '"a -> b" -> b']
    page = visit(discovered(patterns, timed(cases, ids=["x", "y", "z"])))
    wanted = {"1": [], "6": [], "11": [1], "Release E": [], '"release a"': [2], "rele ret": [2]}
    wanted |= {"a": [], "a -> b": [3], "1 -> 16": [], "11 → 16": [1], "\\(": [], '"': []}
    assert {query: found(page, query) for query in wanted} == wanted


def test_an_arrow_asks_what_can_follow(visit):
    page = visit(shop())
    wanted = {"a -> c": [1], "a → d": [1], "b -> c": [], "d -> a": [], "e ->": [2]}
    wanted |= {"a -> (b, c) -> d": [1], "a -> a": []}
    assert {query: found(page, query) for query in wanted} == wanted
    page = visit(workshop())
    wanted = {"d": [1], "c -> w": [1], "r -> t -> t": [1], "b -> c": [], "z -> w": [], "z -> a": []}
    wanted[str(workshop()[0].routine)] = [1]
    assert {query: found(page, query) for query in wanted} == wanted


def test_an_id_finds_the_rows_of_its_case(visit):
    cases = ["ab"] * 50 + ["cd", "abcd", "x"]
    database = timed(cases, ids=[f"T{number}" for number in range(len(cases))])
    page = visit(discovered(["a -> b", "c -> d"], database))
    wanted = {"T7": [1], "t50": [2], "case T51": [1, 2], "T99": [], "T52": []}
    assert {query: found(page, query) for query in wanted} == wanted
    assert page.inner_text("#status") == "0 of 2 patterns for case T52"
    page = visit(ranking([ranked("a -> b", 51)] * 100 + [ranked("c -> d", 2)], database))
    assert found(page, "T50") == [101]


@pytest.mark.parametrize(("width", "media"), [(390, "screen"), (1280, "screen"), (700, "print")])
def test_the_bars_of_a_contrast_say_what_they_measure(visit, width, media):
    page = visit(late_and_prompt(), width=width)
    page.emulate_media(media=media)
    caption = "one => getComputedStyle(one, '::before').content"
    if width > 1000:
        assert page.locator("th", has_text="share of each group that has it").is_visible()
    else:
        assert "share of each group that has it" in page.eval_on_selector("#row-2 .rates", caption)


def test_a_few_rows_can_be_searched_and_sorted_on_a_phone(visit):
    page = visit(shop(), width=844)
    assert found(page, "f") == [2]
    page.set_viewport_size({"width": 390, "height": 667})
    assert page.locator("#search").is_visible() and page.locator("#status").is_visible()
    page.fill("#search", "")
    page.click("th >> text=#")
    assert found(page, "") == [2, 1]


@BOTH_WIDTHS
def test_the_keys_have_whole_names(visit, width):
    labels = [f"T{number:02} Check the confirmation of receipt" for number in range(5)]
    page = visit(discovered([Episode.serial(labels)], [labels * 9]), width=width)
    assert page.locator(".owner > :last-child").all_inner_texts() == [" → ".join(labels)] * 2
    assert page.eval_on_selector_all(".owner, .owner > *", IS_CUT) == 0


def test_the_shares_add_up_to_the_headline(visit):
    page = visit(shop())
    assert "explain 76% of the events" in page.inner_text(".lead")
    assert texts(page, "[data-title='share of events']") == ["48%+ 12% in variants", "16%"]


def test_no_two_patterns_look_alike_in_the_strip(visit):
    pairs = [[str(number), str(number + 50)] for number in range(22)]
    database = timed([[label for pair in pairs for label in pair] + ["0", "x", "0"]])
    page = visit(discovered(map(Episode.serial, pairs), database))
    colour = "all => all.map(one => getComputedStyle(one).backgroundColor)"
    colours = page.eval_on_selector_all(".row .badge", colour)
    assert len(set(colours[:21])) == 21 and colours[21] == colours[20] == "rgb(255, 255, 255)"
    page.check("#names")
    number, label = (page.locator(f".cell {part}").first for part in ("b", "bdi"))
    assert number.evaluate("one => getComputedStyle(one, '::before').content") == '"#"'
    assert label.evaluate("one => getComputedStyle(one).backgroundColor") != colours[0]


def test_a_repeat_is_not_said_to_follow_its_like_at_once(visit):
    assert "perhaps with other events between" in visit(shop()).inner_text(".owners")


@BOTH_WIDTHS
def test_a_peak_can_be_dated(visit, width):
    days = np.repeat(np.arange(400), np.where(np.arange(400) == 250, 60, 2))
    times = np.datetime64("2023-01-01", "ns") + days * np.timedelta64(1, "D")
    page = visit(discovered(["a -> b"], timed(["ab" * (len(days) // 2)], times=times)), width=width)
    assert texts(page, ".lanes .hint") == [
        "858 events; most in the 7 days from 2023-09-04, with 72"
    ]
    assert texts(page, ".ticks span") == ["2023-01", "2023-04", "2023-07", "2023-10", "2024-01"]
    boxes = [tick.bounding_box() for tick in page.locator(".ticks span").all()]
    assert all(a["x"] + a["width"] < b["x"] for a, b in pairwise(boxes))
    [lane], ticks = (page.evaluate(f"data.timeline.{key}") for key in ("lanes", "ticks"))
    assert ticks[2][0] < np.argmax(lane["own"]) / len(lane["own"]) < ticks[3][0]


@pytest.mark.parametrize(
    ("low", "high"),
    [
        (np.int64(-3), np.int64(2)),
        (np.float64(0.1), np.float64(0.1004)),
        (np.int64(17 * 10**17), np.int64(17 * 10**17 + 900)),
        (np.datetime64("1680-01-01", "ns"), np.datetime64("2262-01-01", "ns")),
        (np.datetime64("1969-12-31T23:59:59.5", "ns"), np.datetime64("1970-01-01T00:00:01", "ns")),
        (np.datetime64("2024-01-31", "s"), np.datetime64("2024-02-01", "s")),
    ],
)
def test_periods_hold_any_times(low, high):
    periods = Periods(low, high, 60)
    assert periods.of(np.array([low, high])).tolist() == [0, len(periods) - 1]
    shares, names = zip(*periods.ticks(), strict=True)
    assert 1 < len(periods) <= 60 and len(set(names)) == len(names) and len("".join(names)) <= 55
    assert [*shares] == sorted(set(shares)) and shares[0] >= 0 and shares[-1] <= 1


def test_bars_and_colours_are_printed(visit):
    page = visit(shop(), scheme="dark")
    page.emulate_media(media="print")
    style = "all => all.map(one => getComputedStyle(one).printColorAdjust)"
    assert set(page.eval_on_selector_all(".bars i, #shares span, .cell", style)) == {"exact"}
    assert page.evaluate("+getComputedStyle(document.body).color.match(/\\d+/)") < 60


@BOTH_WIDTHS
def test_a_fold_opens_and_a_new_width_keeps_it_and_the_focus(visit, width):
    page = visit(discovered(["a -> b"], ["a" + "x" * 11 + "b" + "y" * 100]), width=width)
    for key in "/", *["Tab"] * 5, "Enter", "Tab":
        page.keyboard.press(key)
    assert texts(page, ":focus") == ["5 more"]
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.evaluate("window.drawn = document.querySelector('.episode')")
    page.set_viewport_size({"width": 900, "height": 600})
    page.wait_for_selector("#row-1 .episode")
    page.evaluate("new Promise(requestAnimationFrame)")
    assert not page.evaluate("drawn.isConnected") and texts(page, ":focus") == ["97 more"]
    page.keyboard.press("Enter")
    ends = "y" * 23, "y" * 20
    assert texts(page, ".events") == [
        "a" + "x" * 11 + "b" + "57 events not in this report".join(ends)
    ]


@BOTH_WIDTHS
def test_the_focus_is_never_under_the_heading(visit, width):
    page = visit(ranking([ranked(f"a -> x{number}", 0) for number in range(30)]), width=width)
    page.focus("#row-6 button")
    is_seen = """() => {
      const { x, y, width } = document.activeElement.getBoundingClientRect();
      return document.activeElement.contains(document.elementFromPoint(x + width / 2, y + 1))
        && getComputedStyle(document.activeElement).outlineStyle === "solid";
    }"""
    page.evaluate(
        "scrollBy(0, document.querySelector('#row-5 button').getBoundingClientRect().y - 5)"
    )
    for _ in range(3):
        page.keyboard.press("Shift+Tab")
        assert page.evaluate(is_seen)


def test_a_page_has_one_word_for_a_case(visit):
    result = ranking([ranked("a -> b", 2, model="a | b")], timed(["ab", "axb"]), holdout=0.5)
    page = visit(replace(result, remarks=('Some sequences have "a sequence".',)))
    page.click("#row-1 button")
    assert page.inner_text("#remarks") == 'Some cases have "a sequence".'
    assert page.inner_text("body").lower().count("sequence") == 1


@pytest.mark.parametrize(("width", "command"), [(390, "discover"), (1280, "run")])
def test_long_templates_are_short_and_unlike_and_have_a_line(visit, width, command):
    start = "Received a disconnect from the far end of connection <*> for the reason of <b>: "
    samples = {start + end: f"Dec 10 <i>{end}</i>" for end in ("bye", "closed by the user")}
    templates = replace(Templates.of(["any"]), samples=samples)
    database = timed([[*samples]] * 2, templates=templates)
    episode = Episode.serial(samples)
    results = {
        "discover": discovered([episode], database),
        "run": ranking([ranked(episode)], database),
    }
    page = visit(results[command], width=width)
    page.click("#row-1 button")
    names = texts(page, "#row-1 .episode g")
    assert len(set(names)) == 2 and max(map(len, names)) < 60
    assert dict(zip(texts(page, ".lines dt"), texts(page, ".lines dd"), strict=True)) == samples
    assert found(page, "far end") == [1]
