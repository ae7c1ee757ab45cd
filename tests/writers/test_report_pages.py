"""Routines as diagrams, and the pages of check and explain."""

import json
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import epiminer
from epiminer import Episode, Routine, UsageError, printable
from tests.writers.samples import AWKWARD, MINUTE, timed, walked, workshop
from tests.writers.test_report import FAULTS, LABELS, texts
from tests.writers.test_report_use import BOTH_WIDTHS

REPAIR = "open -> (mend | swap) -> (test; adjust)+ -> close"
# Texts of a diagram that lie on a box of another's, on a gate, or on each other.
CLASHES = """() => [...document.querySelectorAll("svg.routine")].flatMap((picture) => {
  const parts = [...picture.querySelectorAll("rect, .gate, :scope > text")];
  const frames = parts.map((part) => part.getBoundingClientRect());
  const meet = (a, b) => a.left + 2 < b.right && b.left + 2 < a.right
    && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  return parts.filter((_, n) => frames.slice(0, n).some((other) => meet(other, frames[n])));
}).map((part) => part.outerHTML)"""


def fits(page, width):
    return page.evaluate("document.documentElement.scrollWidth") <= width


def open_all(page):
    page.eval_on_selector_all("details", "all => all.forEach(one => (one.open = true))")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def steps(page, within=""):
    """The texts of each step that shows."""
    lines = "all => all.map(one => [...one.children].map(it => it.textContent).filter(Boolean))"
    return page.eval_on_selector_all(f"{within} .process .step:visible", lines)


@BOTH_WIDTHS
def test_a_routine_has_its_shares_rounds_and_delays(visit, width):
    ways = ["abtz"] * 28 + ["abtrtz"] * 11 + ["actz"]
    gaps = [{"z": 60, "c": 5}.get(label, 1) for way in ways for label in way]
    times = np.datetime64("2024-03-01", "ns") + np.cumsum(gaps) * MINUTE
    page = visit(walked("a -> (b | c) -> (t; r)+ -> z", ways, times=times), width=width)
    assert page.locator("svg.routine:visible").count() == 1
    assert steps(page) == [
        ["a"],
        ["b", "+ 1 min"],
        ["c", "+ 5 min"],
        ["t", "+ 1 min", "if again + 1 min"],
        ["r", "+ 1 min"],
        ["z", "+ 1 h", "96% of all time"],
    ]
    captions = ", ".join(texts(page, ".routine:visible > text"))
    assert captions == "98%, 2.5%, 28% again, 1.3 rounds"
    assert texts(page, ".routine:visible :is(.slow, .rare) > text:first-of-type") == ["c", "z"]
    thick = "all => all.map(one => +one.getAttribute('stroke-width'))"
    widths = page.eval_on_selector_all(".routine:visible .edge", thick)
    assert widths.count(min(widths)) == 2 and max(widths) > 3 * min(widths)


def test_of_two_steps_that_take_as_long_none_is_slow():
    times = np.datetime64("2024-03-01", "ns") + np.arange(6) * MINUTE
    assert "of all time" not in walked("a -> b -> (c)+", ["abc"] * 2, times=times).to_text("html")


def random_routine(rng, labels, depth):
    """Its tree, and a way through it that takes every step."""
    kind = rng.choice(["series", "side", "choice", "loop"]) if depth else "step"
    if kind == "step":
        return {"label": (label := next(labels))}, [label]
    (one, first), (other, second) = (
        random_routine(rng, labels, rng.randrange(depth) if place else depth - 1)
        for place in (0, 1)
    )
    if kind == "loop":
        return {"loop": one, "back": other}, first + second + first
    if kind == "choice":
        return {"loop": {"choice": [one, other]}, "back": None}, first + second
    edges = [[0, 1]] * (kind == "series")
    return {"parts": [one, other | {"optional": True}], "edges": edges}, first + second


@pytest.mark.parametrize("seed", range(3))
def test_diagrams_are_tidy_at_any_width(visit, seed):
    rng = random.Random(seed)
    tree, way = random_routine(rng, (f"{n}{rng.choice(LABELS)}" for n in range(99)), 3)
    page = visit(walked(Routine.from_tree(tree), [way]))
    for width in 1280, 800, 390:
        page.set_viewport_size({"width": width, "height": 900})
        assert len(steps(page)) == len(set(way)) and fits(page, width)
        assert page.evaluate(FAULTS) == page.evaluate(CLASHES) == []


@BOTH_WIDTHS
def test_a_routine_of_awkward_labels_is_text(visit, width):
    parts = [*({"label": step} for step in "opqrs"), {"choice": [{"label": x} for x in AWKWARD]}]
    routine = Routine.from_tree({"parts": parts, "edges": [[it, it + 1] for it in range(5)]})
    page = visit(walked(routine, [[*"opqrs", label] for label in AWKWARD]), width=width)
    page.click("#row-1 button")
    assert page.locator(".outline:visible").count() == (width == 390)
    assert texts(page, ".outline .note").count("taken in 2.9% of 34") == len(AWKWARD)
    shown = "".join(line for step in steps(page) for line in step)
    assert len(steps(page)) == 5 + len(AWKWARD) and "</script><b>" in shown and "\x1b" not in shown
    assert page.locator("script").count() == 2 and page.locator(".process b").count() == 0
    assert fits(page, width)


def test_a_routine_shows_without_scripts(visit):
    assert visit(workshop(), script=False).locator(".routine:visible .step").count() == 8


@cache
def repairs():
    cases = {
        "fine": "open mend test close",
        "no test": "open swap note close",
        "<b>early</b>": "open test mend close",
        "slow": "open mend test note note note close",
        "again": "open mend test adjust test close",
        "never shut": "open mend test",
        **{f"R{number}": "open swap close" for number in range(30)},
    }
    return timed([case.split() for case in cases.values()], ids=[*cases])


@cache
def checked():
    return epiminer.check(repairs(), episode=REPAIR, within="26min", log_end="none")


def case(page, name):
    """Its chips, each with its kind."""
    page.fill("#search", name)
    chips = """all => all.map(one =>
      [one.className, [...one.childNodes].find((it) => it instanceof Text).data])"""
    return [":".join(chip) for chip in page.eval_on_selector_all(".case .events > *", chips)]


@BOTH_WIDTHS
def test_check_shows_the_whole_the_reasons_and_then_the_cases(visit, width):
    page = visit(checked(), width=width)
    assert page.inner_text(".lead") == checked().headline
    assert texts(page, ".parts span") == ["cases flagged: 34", "cases passed: 2"]
    tops = [
        page.locator(f"#{name}").bounding_box()["y"] for name in ("reasons", "routines", "list")
    ]
    assert tops == sorted(tops)
    assert ["test", "missing in 31"] in steps(page, "#routines")
    assert sum(len(step) > 1 for step in steps(page, "#routines")) == 1, "the rest are too rare"
    assert case(page, "no test") == [
        "step:open",
        "step:swap",
        "missing:test",
        ":note",
        "step:close",
    ]
    assert case(page, "never shut")[-1] == "missing:close"
    assert {"order:test", "order:mend"} & {*case(page, "<b>early</b>")}
    assert case(page, "fine") == [] and case(page, "case slow")[-1] == "late:close"
    open_all(page)
    marks = "all => all.map(one => one.classList[1])"
    assert page.eval_on_selector_all(".case .process .step:visible", marks) == [
        *("taken", "taken", "untaken", "taken", "untaken", "late")
    ]
    assert fits(page, width) and "sequence" not in page.inner_text("body").partition("About the")[0]


@BOTH_WIDTHS
def test_check_by_keyboard(visit, width):
    page = visit(checked(), width=width)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.inner_text("#status").startswith("31 of 34 listed: test is missing")
    assert page.locator(".case h3:focus").count() == 1 and page.locator(".case").count() == 25
    for key in "Tab", "Enter":
        page.keyboard.press(key)
    page.wait_for_selector(".case .process .missing:visible")
    page.press("#next", "Enter")
    assert page.locator(".case").count() == 6
    for key in "/", "Shift+Tab", "Enter":
        page.keyboard.press(key)
    assert page.inner_text("#status") == "34 listed"


@BOTH_WIDTHS
def test_check_of_awkward_labels_is_text(visit, width):
    labels = [label for label in AWKWARD if label] + ["W" * 300]
    database = epiminer.SequenceDatabase.from_lists(
        [labels[:place] + labels[place + 1 :] for place in range(1, len(labels))]
    )
    database = replace(database, ids=labels[1:])
    page = visit(epiminer.check(database, episode=Episode.serial(labels)), width=width)
    open_all(page)
    assert {*texts(page, ".case h3 bdi")} <= {*map(printable, labels)}
    assert "missing</script><b>" in texts(page, ".events .missing")
    assert page.locator("script").count() == 2 and page.locator("main b").count() == 0
    assert fits(page, width)


def test_equal_cases_are_one_item_and_each_is_found(visit):
    page = visit(epiminer.check(["abc", "ac", "ab", "ac", "ac"], episode="a -> b -> c"))
    assert page.locator(".case").count() == 2 and page.inner_text("#status") == "4 listed"
    assert "2 more cases with the same events" in texts(page, ".case summary")
    page.fill("#search", "5")
    assert texts(page, ".case h3 bdi") == ["5"] and page.inner_text("#status") == "1 of 4 listed"


def test_a_check_that_is_cut_or_empty_says_so(visit, caplog):
    rows = [replace(checked()[0], case=f"{'x' * 500}{number}") for number in range(2000)]
    page = replace(checked(), rows=rows).to_text("html", report_mb=1)
    assert 800_000 < len(page.encode()) <= 1_000_000
    assert "--report-mb allows" in page and "of 2,000 rows" in caplog.text
    assert "lists the oddest 3 of the 34; --top all" in checked()[:3].to_text("html")
    page = visit(epiminer.check(["ab", "ab"], episode="a -> b"))
    assert texts(page, ".parts b") == ["0", "2"] and page.locator("#list").count() == 0


def test_check_without_scripts_lists_the_first_reasons(visit):
    page = visit(checked(), script=False)
    assert page.locator(".still li").count() == 20
    assert page.inner_text(".still p") == checked()[0].reasons[0].text


@pytest.mark.parametrize(("width", "pattern"), [(390, REPAIR), (1280, "open -> test -> close")])
def test_explain_leads_with_the_answer(visit, width, pattern):
    explanation = epiminer.explain(repairs(), pattern, within="20min")
    page = visit(explanation, width=width, examples=1)
    assert page.inner_text(".lead") == " ".join(explanation.answer)
    rule = explanation.rule
    counts = [text.split()[0] for text in texts(page, ".parts b")]
    assert counts == [str(rule[key]) for key in ("completed", "late", "never")]
    assert len(steps(page)) == len(explanation.routine.steps)
    assert texts(page, ".examples .id") == ["case fine"] and fits(page, width)
    assert "sequence" not in page.inner_text("body")


@BOTH_WIDTHS
def test_explain_of_awkward_labels_in_a_stream(visit, width):
    labels = ["</script><b>", "W" * 300, "\x1b[31mred"]
    stream = epiminer.SequenceDatabase.from_lists([[*labels, *"x" * 9] * 12])
    page = visit(epiminer.explain(stream, Episode.serial(labels), window=5), width=width)
    assert texts(page, "mark")[:3] == [*map(printable, labels)]
    assert texts(page, "#outcomes .group") == ["after a start", "after any other event"]
    assert page.locator("script").count() == 2 and fits(page, width)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.locator(".events:focus i").count() == 1


def test_an_explanation_goes_by_its_file_name(tmp_path, caplog):
    explanation = epiminer.explain(repairs(), "open -> close")
    for name in "a.html", "a.json", "a.txt":
        explanation.write(tmp_path / name)
    assert (tmp_path / "a.html").read_text().startswith("<!DOCTYPE html>")
    assert json.loads((tmp_path / "a.json").read_text())["rule"] == explanation.rule
    assert (tmp_path / "a.txt").read_text() == explanation.to_text() and "form" not in caplog.text
    explanation.write(tmp_path / "a.svg")
    assert "explain has no svg form" in caplog.text
    with pytest.raises(UsageError, match="choose table, json or html"):
        explanation.write(to="csv")


def test_a_reason_lists_as_many_as_it_counts_in_a_stream_too(visit):
    def days(*pairs):
        return timed([[*"ab" * 3, *"x" * many, "c"] for many, times in pairs for _ in range(times)])

    counts = epiminer.check(days((4, 50), (1, 2), (12, 3)), against=days((4, 150), (5, 150)))
    stream = epiminer.SequenceDatabase.from_lists(["abcx" * 20 + "acx" + "abcx" * 20])
    for result in counts, epiminer.check(stream, episode="a -> b -> c", window=3):
        page = visit(result)
        for reason in page.locator(".reason").all():
            reason.click()
            assert page.inner_text("#status").split()[0] == reason.inner_text().split()[-2]
        assert page.locator(".case").count() > 0
    assert page.inner_text(".case h3").startswith("occurrence at events 81 to")


def test_a_sample_is_said_to_be_one():
    page = replace(
        workshop(), database=timed(["a"] * 5 + ["b"] * 30), cover=None, rows=[], whole=(70, 900, 12)
    )
    assert (
        "900 events of 12 kinds in 70 cases. Examples and charts are of a sample"
        in page.to_text("html")
    )
