"""What more than one writer says to people."""

from collections.abc import Callable, Sequence

from epiminer import Episode, Result, Row, counted, percent, printable
from epiminer_writers.kinds import kind_of
from epiminer_writers.rates import Rates

INCOMPLETE = {
    "some models": "the episode is too large to try every model, so its scores may be too high.",
    "unranked": "the episode is too large to score, so its scores are 0.",
}
_SHARE_KEY = "The share is that of all events, each of which belongs to at most one pattern."
_RATES_KEY = "A column is the share of a group that has the pattern, with its 95% interval."
_ENDINGS = {
    "ended": "the search ran to its end",
    "top": "--top stopped the search",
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
        return [*_keys(rows, _SHARE_KEY, drawn), *notes, *explained(result)]
    if kind == "contrast":
        return [*_keys(rows, _RATES_KEY, drawn), *notes]
    significant = sum(bool(row.significant) for row in rows)
    said = verdict(result, significant)
    return [f"* {said}" if significant else said, *notes] if said else notes


def _keys(rows: Sequence[Row], of_columns: str, drawn: bool) -> list[str]:
    """How to read the table."""
    if not rows:
        return []
    unordered = f", {'no arrow' if drawn else 'a comma'} any order"
    if all(row.episode.is_serial for row in rows):
        unordered = ""
    return [f"An arrow means later{unordered}; other events may come between.", of_columns]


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
        return [*notes, "No pattern was found: nothing here goes together more than by chance."]
    if len(result) < len(cover.episodes):
        subject = f"All {counted(len(cover.episodes), 'row')} together explain"
    else:
        subject = "The patterns explain" if len(result) > 1 else "The pattern explains"
    return [*notes, f"{subject} {percent(cover.share)} of the events; {_ENDINGS[cover.ending]}."]


def asides(result: Result, row: Row) -> tuple[str, ...]:
    """What stands under a row's pattern."""
    said = []
    if row.repeats:
        said.append(f"repeats in bursts: {', '.join(str(Episode([it])) for it in row.repeats)}")
    if row.groups:
        rates = Rates(result, row)
        said += [rates.outcome_sentence(), rates.leaning_sentence()]
    if row.incomplete:
        said.append(f"incomplete: {row.incomplete}")
    return tuple(filter(None, said))


def at_least(lowest: int) -> Callable[[object], int]:
    """A parser of whole numbers for an option."""

    def parse(given: object) -> int:
        if not str(given).isdecimal() or int(str(given)) < lowest:
            raise ValueError(f"use a whole number, {lowest} or more")
        return int(str(given))

    return parse
