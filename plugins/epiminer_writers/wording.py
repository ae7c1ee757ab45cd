"""What more than one writer says to people."""

from collections.abc import Callable, Sequence

from epiminer import Episode, Result, Row, counted, percent, printable
from epiminer_writers.kinds import completion, counts_starts, holders, kind_of
from epiminer_writers.rates import Rates
from epiminer_writers.routines.names import Names
from epiminer_writers.routines.parts import Tree, has_branches

INCOMPLETE = {
    "some models": "the episode is too large to try every model, so its scores may be too high.",
    "unranked": "the episode is too large to score, so its scores are 0.",
}
_EXCEPTIONS_IN_A_LINE = 3
_RATES_KEY = "A column is the share of a group that has the pattern, with its 95% interval."
_HOW = {"beyond": "beyond the limit", "tied": "at the time of another step"}
_ENDINGS = {
    "ended": "the search ran to its end",
    "top": "--top stopped the search",
    "work": "the search stopped at its limit of work, which --containing or --top would spare",
    "equal": "all sequences are equal",
    "given": "no search was made",
}


def verdict(result: Result, significant: int) -> str:
    """Whether the rows are findings, given how many are significant. Empty if nothing tests it."""
    if result.alpha is None:
        return "" if result else "No episodes."
    level = f"significant at {result.alpha:g}"
    if not result:
        return f"No episode is {level}." if result.settings.get("alpha") else "No episodes."
    whose = _whose_test(result)
    if not significant:
        return f"None of these rows is {level}: chance could explain them.{whose}"
    held_out = result.settings.get("holdout")
    how = "tested on held-out sequences" if held_out else "corrected over the whole search"
    return f"{significant:,} of {len(result):,} {level}, {how}.{whose}"


def _whose_test(result: Result) -> str:
    """Beside a custom ranker, significance would read as that ranker's."""
    tester = result.settings.get("tested_by")
    return f" The test is that of the ranker {tester}, whatever the others score." if tester else ""


def footnotes(result: Result, rows: Sequence[Row], drawn: bool = False) -> list[str]:
    """What goes under a table. In a ranking, the significant rows are starred."""
    reasons = sorted({row.incomplete for row in rows if row.incomplete in INCOMPLETE})
    notes = [f"{reason}: {INCOMPLETE[reason]}" for reason in reasons]
    notes += map(printable, result.remarks)
    if (kind := kind_of(result)) == "discover":
        return [*_keys(result, rows, drawn), *notes, *explained(result)]
    if kind == "contrast":
        return [*_keys(result, rows, drawn), *notes]
    significant = sum(bool(row.significant) for row in rows)
    said = verdict(result, significant)
    return [f"* {said}" if significant else said, *notes] if said else notes


def _keys(result: Result, rows: Sequence[Row], drawn: bool) -> list[str]:
    """How to read the table."""
    keys = []
    if plain := [row for row in rows if drawn or not has_branches(row)]:
        unordered = f", {'no arrow' if drawn else 'a comma'} any order"
        if all(row.episode.is_serial or has_branches(row) for row in plain):
            unordered = ""
        keys.append(f"An arrow means later{unordered}; other events may come between.")
    if not rows or kind_of(result) == "contrast":
        return [*keys, _RATES_KEY] if rows else []
    keys.append("The share is that of all events, each of which belongs to at most one pattern.")
    if completing := [row for row in rows if completion(row) is not None]:
        keys.append(f"Completed: {_completed(result, completing)}.")
    if any(map(has_branches, rows)) and drawn:
        keys.append("At a plain diamond one way is taken, and at one with a plus all are.")
    if any(row.lags or row.waits for row in rows):
        is_again = not drawn and any(wait["again"] for row in rows for wait in row.waits or ())
        again = ' ("if again": in later rounds)' * is_again
        keys.append(f"A delay is the median time since the step before{again}.")
    return keys


def _completed(result: Result, rows: Sequence[Row]) -> str:
    by_starts = [*map(counts_starts, rows)]
    if all(by_starts):
        return "how often the first step starts one of the row's occurrences"
    said = f"of the {holders(result)} with the first step, those where the rest follows"
    said += " within the limit" * result.database.matching.limits_span
    return said + " (where it comes again and again, of its events)" * any(by_starts)


def explained(result: Result) -> list[str]:
    """How far `discover` got. The last sentence has the share explained and why it stopped."""
    if (cover := result.cover) is None:
        return []
    notes = []
    if cover.repeat_share:
        notes.append(f"{percent(cover.repeat_share)} of the events are mere repeats, in bursts.")
    if not cover.episodes:
        if cover.ending == "given":
            return [
                *notes,
                "None of the given patterns occurs here more than chance would have it.",
            ]
        if cover.ending in ("work", "equal"):
            return [*notes, f"No pattern was found; {_ENDINGS[cover.ending]}."]
        return [*notes, "No pattern was found: nothing here goes together more than by chance."]
    if len(result) < len(cover.episodes):
        subject = f"All {counted(len(cover.episodes), 'row')} together explain"
    else:
        subject = "The patterns explain" if len(result) > 1 else "The pattern explains"
    return [*notes, f"{subject} {percent(cover.share)} of the events; {_ENDINGS[cover.ending]}."]


def asides(result: Result, row: Row, name: Names) -> tuple[str, ...]:
    """What stands under a row's pattern."""
    said = []
    if row.exceptions:
        heading, *slips = exception_lines(row, name, _EXCEPTIONS_IN_A_LINE)
        said.append(f"{heading} {'; '.join(slips)}")
    if row.repeats:
        bursty = (str(name.episode(Episode([label]))) for label in row.repeats)
        said.append(f"repeats in bursts: {', '.join(bursty)}")
    if row.groups:
        rates = Rates(result, row)
        said += [rates.outcome_sentence(), rates.leaning_sentence()]
    if row.incomplete:
        said.append(f"incomplete: {row.incomplete}")
    return tuple(filter(None, said))


def exception_lines(row: Row, name: Names, most: int) -> list[str]:
    """A heading, and the commonest."""
    slips = [exception_text(each, name) for each in (row.exceptions or ())[:most]]
    rarer = ["and rarer ones"] * (len(row.exceptions or ()) > most)
    return [f"exceptions among the {row.occurrences or 0:,}:", *slips, *rarer] if slips else []


def exception_text(slip: Tree, name: Callable[[str], str]) -> str:
    label = name(slip["label"])
    if "or" in slip:
        what = f"neither {' nor '.join([label, *map(name, slip['or'])])}"
    elif "comes" in slip:
        what = f"{label} comes {_HOW.get(slip['comes'], slip['comes'])}"
    else:
        what = f"{label} is missing" if slip["kind"] == "missing" else f"an extra {label}"
    return f"{what} in {slip['count']:,}"


def at_least(lowest: int) -> Callable[[object], int]:
    """A parser of whole numbers for an option."""

    def parse(given: object) -> int:
        if not str(given).isdecimal() or int(str(given)) < lowest:
            raise ValueError(f"use a whole number, {lowest} or more")
        return int(str(given))

    return parse
