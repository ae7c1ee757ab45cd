"""The report and the figure in a real browser. `visit` also checks for errors and requests."""

import random
from dataclasses import replace

import numpy as np
import pytest

from epiminer import Episode, SequenceDatabase, printable
from epiminer.core.sequences.database import Prose
from tests.oracle.graphs import occurrences
from tests.writers.samples import AWKWARD, awkward, of_every_kind, random_episode, ranked, ranking

KINDS = of_every_kind()
SEQUENCES = ["xaybzc", "abc", "cba", "bd"]
ROWS = [
    ranked("a -> b -> c", 2, 90.0, 100.0, "a -> b | c"),
    ranked("b -> d", 1, 50.0, 50.0),
    ranked("a, c", 3, 2.0, 80.0, "a -> c"),
]
LABELS = [
    "T02 Check confirmation of receipt",
    "W" * 45,
    "MWM",
    "患者登记",
    "تسجيل",
    "Щюжш",
    "i",
    "🐋🐋",
]

# What is wrong with the drawings, as the browser has laid them out.
FAULTS = """() => {
  const faults = [];
  const inside = (a, b) => a.left >= b.left - 0.5 && a.right <= b.right + 0.5
    && a.top >= b.top - 0.5 && a.bottom <= b.bottom + 0.5;
  const meet = (a, b) => a.left < b.right && b.left < a.right
    && a.top < b.bottom && b.top < a.bottom;
  const frame = (node) => node.getBoundingClientRect();
  for (const picture of document.querySelectorAll("svg.episode, svg.routine, svg:root")) {
    if (!frame(picture).width) continue;
    const rects = [...picture.querySelectorAll("g > rect")];
    const boxes = rects.map(frame);
    for (const part of picture.querySelectorAll("rect, text, path"))
      if (!inside(frame(part), frame(picture))) faults.push(`cut off: ${part.outerHTML}`);
    rects.forEach((rect, place) => {
      if (boxes.slice(0, place).some((box) => meet(box, boxes[place]))) faults.push("overlap");
      for (const text of rect.parentNode.querySelectorAll("text"))
        if (!inside(frame(text), boxes[place])) faults.push(`sticks out: ${text.textContent}`);
    });
    for (const edge of picture.querySelectorAll(".edge")) {
      const length = edge.getTotalLength(), matrix = edge.getScreenCTM();
      for (let along = 2; along < length; along += 9) {
        const { x, y } = edge.getPointAtLength(along).matrixTransform(matrix);
        const spot = { left: x, right: x, top: y, bottom: y };
        if (boxes.some((box) => meet(spot, box))) faults.push("an edge crosses a box");
      }
    }
  }
  return faults;
}"""

# For each opened row, each example's id and marked positions.
EXAMPLES = """() => [...document.querySelectorAll(".examples")].map((list) =>
  [...list.children].map((item) => [
    item.firstChild.textContent,
    [...item.lastChild.children].flatMap((chip, place) => chip.matches("mark") ? [place] : []),
  ]))"""


@pytest.fixture
def page(visit):
    return visit(ranking(ROWS, SEQUENCES))


def listed(page):
    return page.eval_on_selector_all("svg.episode", "all => all.map(one => one.ariaLabel)")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def click_point(page, row):
    """Find the point as a reader does: move across the chart until the tooltip names it."""
    sweep = """(canvas, wanted) => {
      const { left, top, width, height } = canvas.getBoundingClientRect();
      for (let x = 0; x < width; x += 12) for (let y = 0; y < height; y += 12) {
        const place = { clientX: left + x, clientY: top + y };
        canvas.dispatchEvent(new PointerEvent("pointermove", place));
        const named = canvas.parentNode.querySelector("b")?.textContent;
        if (named === wanted) return { x: x + 4, y: y + 4 };
      }
    }"""
    canvas = page.locator("#score-chart canvas")
    canvas.click(position=canvas.evaluate(sweep, str(row.episode)))


def test_it_says_what_was_read_and_how(visit):
    source = {"name": "logs/<b>.csv", "format": "csv", "case": "id"}
    database = replace(SequenceDatabase.from_lists(SEQUENCES), sources=(source,))
    page = visit(ranking(ROWS, database))
    assert page.title() == page.inner_text("h1") == "Patterns in <b>.csv"
    assert page.inner_text(".lead") == (
        "The data has 14 events of 7 kinds in 4 sequences. "
        "2 of these 3 patterns occur too often to be chance."
    )
    head = page.inner_text("#notes")
    for fact in "4 sequences, 14 events", "case: id", "min support: 2", "2 of 3 significant":
        assert fact in head


def test_sorting(page):
    page.click("th >> text=support")
    assert listed(page) == ["a, c", "a -> b -> c", "b -> d"]
    page.click("th >> text=support")
    assert listed(page) == ["b -> d", "a -> b -> c", "a, c"]
    assert texts(page, "[aria-sort=ascending]") == ["support"]
    page.click("th >> text=independence")
    assert listed(page) == ["a -> b -> c", "a, c", "b -> d"]


def test_search(page):
    for query, found in {"C a": ["a -> b -> c", "a, c"], "b->d": ["b -> d"], "d -> b": []}.items():
        page.fill("#search", query)
        assert listed(page) == found
        assert page.inner_text("#status") == f"{len(found)} of 3 patterns"


def test_opening_a_row_explains_it(page):
    page.click("#row-1 svg")
    assert texts(page, ".sentence, .significance") == [
        "Seen in 2 sequences; a -> b with an unrelated c predicts 3.6.",
        "Significant at 0.05 (adjusted p = 9e-37).",
    ]
    assert texts(page, ".id") == ["sequence 1", "sequence 2"]
    assert texts(page, ".events") == ["xaybzc", "abc"]
    assert texts(page, "mark") == list("abcabc")
    page.click("#row-1 svg")
    assert page.locator(".details").count() == 0


@pytest.mark.parametrize("count", [50, 3], ids=["all sequences", "some sequences"])
def test_the_examples_are_the_supporting_sequences(visit, count):
    rng = random.Random(count)
    sequences = ["".join(rng.choices("abcd", k=rng.randint(1, 12))) for _ in range(40)]
    episodes = [random_episode(rng, rng.choices("abcd", k=rng.randint(1, 5))) for _ in range(count)]
    wanted = [
        [
            [f"sequence {number}", sorted(np.min(ways, axis=0).tolist())]
            for number, sequence in enumerate(sequences, 1)
            if (ways := occurrences(episode.labels, episode.edges, sequence))
        ]
        for episode in episodes
    ]
    page = visit(ranking(list(map(ranked, episodes, map(len, wanted))), sequences))
    for selector in ".row", ".more", ".more":
        page.eval_on_selector_all(selector, "all => all.forEach(one => one.click())")
    shown = page.evaluate(EXAMPLES)
    assert [examples[:5] for examples in shown] == [examples[:5] for examples in wanted]
    assert (shown == wanted) == (count == 50) == (page.locator(".details .hint").count() == 0)
    assert page.locator(".more:visible").count() == 0


def test_it_says_when_limits_left_something_out(visit):
    head = visit(ranking(ROWS, SEQUENCES, max_size=3, top=3, holdout=0.5)).inner_text("body")
    assert "The held-out part of the data" in head and "tested on held-out sequences" in head
    assert "3 patterns of 99 candidates (--top all shows the rest)" in head
    assert "Patterns of 3 events may be parts of longer ones" in head


def test_prose_examples_show_the_sentence(visit):
    prose = Prose(["The 🐋 whales <b>swam</b>."], np.array([[6, 12], [16, 20]], np.int32))
    database = replace(SequenceDatabase.from_lists([["whale", "swim"]]), prose=prose)
    page = visit(ranking([ranked("whale -> swim", 1)], database))
    page.click("#row-1")
    assert texts(page, ".prose") == prose.sentences
    assert texts(page, "mark") == ["whales", "swam"]


def test_a_long_gap_folds_and_unfolds(visit):
    sequence = "a" + "x" * 100 + "b"
    page = visit(ranking([ranked("a -> b", 1)], [sequence]))
    page.click("#row-1")
    page.click("text=92 more")
    assert texts(page, ".events") == [sequence]


def test_a_summary_lists_what_a_row_stands_for(visit):
    page = visit(KINDS["summary"])
    page.click("#row-1")
    assert texts(page, ".absorbed li") == ["a -> b", "a, c"]


def test_incomplete_rows_are_counted_found_and_explained(visit):
    page = visit(ranking([*ROWS, *KINDS["incomplete"]]))
    assert "2 patterns too large to rank in full" in page.inner_text("#notes")
    page.fill("#search", "incomplete")
    assert texts(page, ".tag.incomplete") == ["incomplete"] * 2 and len(listed(page)) == 2
    page.click("#row-5")
    assert "its scores are 0" in page.inner_text(".details .notice")


def test_a_click_on_the_scatter_opens_its_row_on_any_page(visit):
    rows = [ranked(f"a -> x{number}", 0, 90.0, 100.0) for number in range(120)] + ROWS[2:]
    page = visit(ranking(rows, SEQUENCES))
    assert "freerider" in page.inner_text("#score-chart .legend")
    click_point(page, ROWS[2])
    assert page.inner_text("#page") == "Page 3 of 3"
    assert texts(page, ".notation") == ["a, c"]
    page.click("#previous")
    assert listed(page) == [str(row.episode) for row in rows[50:100]]


def test_the_keyboard_alone_is_enough(page):
    page.focus("#score-chart canvas")
    for key in "ArrowRight", "ArrowRight", "Enter":
        page.keyboard.press(key)
    assert texts(page, ".notation") == ["b -> d"]
    page.keyboard.press("Enter")
    assert texts(page, ".notation") == []
    for key in "/", "c", "Tab", "Enter":
        page.keyboard.press(key)
    assert listed(page) == ["a, c", "a -> b -> c"]


def test_awkward_labels_are_text(visit):
    page = visit(awkward()[: len(AWKWARD)])
    page.eval_on_selector_all(".row", "all => all.forEach(one => one.click())")
    assert texts(page, "svg.episode") == texts(page, "mark") == list(map(printable, AWKWARD))
    assert page.locator("script").count() == 2 and page.locator("main b").count() == 0
    page.fill("#search", "患者")
    assert listed(page) == ["患者登记"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_result_opens(visit, kind):
    result = KINDS[kind][:50]
    page = visit(result)
    page.eval_on_selector_all(".row", "all => all.forEach(one => one.click())")
    assert texts(page, ".notation") == [
        str(row.routine or row.episode) for row in result if not row.variant_of
    ]
    assert page.locator("canvas").count() == (2 if result and len(result.rankers) == 2 else 0)
    for word in "undefined", "NaN", "null":
        assert word not in page.inner_text("body")


def test_a_report_over_its_size_holds_the_first_rows_and_says_so(visit, tmp_path, caplog):
    rows = [ranked(f"a -> {'x' * 500}{number}", 0) for number in range(1500)]
    page = visit(ranking(rows), report_mb=1)
    assert 800_000 < (tmp_path / "report.html").stat().st_size <= 1_000_000
    shown = page.inner_text("#status").split()[0]
    assert f"only the first {shown} of 1,500 patterns" in page.inner_text(".notice")
    assert f"first {shown} of 1,500 rows" in caplog.text


def test_a_huge_sequence_gives_way_to_a_smaller_example(visit):
    page = visit(ranking([ranked("a -> b", 2)], ["ab" * 200_000, "ab"]), report_mb=1)
    page.click("#row-1")
    assert texts(page, ".id") == ["sequence 2"]


def drawings():
    rng = random.Random(7)
    episodes = [random_episode(rng, rng.choices(LABELS, k=rng.randint(1, 8))) for _ in range(20)]
    return ranking([*map(ranked, [*episodes, Episode.serial(LABELS)])], [LABELS])


@pytest.mark.parametrize("width", [1200, 360])
def test_drawings_are_tidy_and_the_page_fits(visit, width):
    page = visit(drawings(), width=width)
    page.click("#row-21 button")
    assert page.locator("g > rect").count() == sum(map(len, drawings().episodes))
    assert page.evaluate(FAULTS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_figure_is_tidy(visit):
    page = visit(drawings(), "figure.svg")
    assert page.locator("g > rect").count() == sum(map(len, drawings().episodes))
    assert page.evaluate(FAULTS) == []


def test_it_follows_the_dark_setting(visit):
    def brightness(page, part):
        return page.evaluate(f"+getComputedStyle(document.body).{part}.match(/\\d+/)")

    light, dark = (visit(KINDS["ranked"], scheme=scheme) for scheme in ("light", "dark"))
    assert brightness(light, "color") < 60 < 200 < brightness(light, "backgroundColor")
    assert brightness(dark, "backgroundColor") < 60 < 200 < brightness(dark, "color")
