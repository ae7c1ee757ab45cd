"""What the report says in plain words, for a reader who has never heard of episodes."""

from collections.abc import Iterator
from datetime import timedelta

from epiminer import Result, Row, SequenceDatabase, counted, duration, percent, printable
from epiminer_writers.kinds import (
    completion,
    counts_starts,
    has_plain_times,
    having,
    is_variant,
    kind_of,
    row_numbers,
)
from epiminer_writers.rates import Rates, group_sizes, named
from epiminer_writers.report.parts.words import Words
from epiminer_writers.routines.names import labels_of
from epiminer_writers.routines.parts import has_branches

_NOTABLE_SHARE = 0.2


def about_data(result: Result) -> str:
    database = result.database
    sequences, events = result.totals
    what = f"{counted(events, 'event')} of {counted(result.label_count, 'kind')}"
    where = "in one stream" if sequences == 1 else f"in {counted(sequences, database.id_kind)}"
    part = "held-out part of the data" if result.settings.get("holdout") else "data"
    if result.sampled:
        return f"The {part} has {what} {where}. Examples and charts are of a sample of it."
    return f"The {part} has {what} {where}{_period(database)}."


def _period(database: SequenceDatabase) -> str:
    if database.times is None or database.times.dtype.kind != "M":
        return ""
    first, last = (time.astype("M8[D]") for time in (database.times.min(), database.times.max()))
    return f", on {first}" if first == last else f", from {first} to {last}"


def answer(result: Result, significant: int) -> str:
    """The result in one sentence."""
    count = sum(not is_variant(it) for it in row_numbers(result)) if result.cover else len(result)
    patterns, s = counted(count, "pattern"), "s" * (count == 1)
    if kind_of(result) == "contrast":
        groups = list(map(named, group_sizes(result)))
        subject = f"{patterns} tell{s}" if count else "No pattern tells"
        whom = " from ".join(groups) if len(groups) == 2 else f"its {len(groups):,} groups apart"
        if steps := len(result.differences.steps if result.differences else ()):
            plainly = f"{counted(steps, 'single step')} differ{'s' * (steps == 1)} by plain counts."
            return f"{plainly} {subject} {whom}." if count else plainly
        return f"{subject} {whom}."
    if not count:
        return "No pattern was found."
    if result.cover:
        share = percent(sum(row.share or 0 for row in result))
        repeats = result.cover.repeat_share
        rest = f", and {percent(repeats)} more are mere repeats" * (repeats >= _NOTABLE_SHARE)
        return f"{patterns} explain{s} {share} of the events{rest}."
    if result.alpha is None:
        return f"Here {'is' if s else 'are'} {patterns}, the most frequent first."
    if significant == count:
        subject = "The pattern here occurs" if s else f"All {patterns} here occur"
        return f"{subject} too often to be chance."
    if not significant:
        return f"Chance could explain {'the pattern' if s else f'all {patterns}'} here."
    verb = "occurs" if significant == 1 else "occur"
    return f"{significant:,} of these {patterns} {verb} too often to be chance."


def how_to_read(result: Result) -> str:
    said = "An arrow means “later”, with other events allowed in between"
    # Rows of a ranking are made on demand, and the reader needs this for the first of them.
    leading = list(result[:1000])
    leading = [row for row in leading if not has_branches(row)]
    if any(row.lags for row in leading):
        unit = " in the data's own unit" if has_plain_times(result.database) else ""
        said += f", and shows the median delay{unit}"
    if not all(row.episode.is_serial for row in leading):
        said += ". Steps that no arrows link come in any order"
    if any(len(row.lags or ()) > 1 for row in leading):
        said += ". Medians do not add up"
    if kind_of(result) == "contrast":
        said += ". Going together does not prove a cause"
    if kind_of(result) == "discover" and len(result) > 1:
        said += ". An event counts for one pattern only"
    return " ".join([f"{said}.", *_limits(result.database)])


def _limits(database: SequenceDatabase) -> list[str]:
    within, window, strict_ties = database.matching
    spans = [] if window is None else [counted(window, "consecutive event")]
    if isinstance(within, timedelta):
        spans.append(duration(within.total_seconds()))
    elif within is not None:
        spans.append(f"a time of {duration(within, plain=True)}")
    said = [f"A pattern counts only within {' and '.join(spans)}."] if spans else []
    return said + ["Events of one moment have no order."] * strict_ties


def about_ties(result: Result) -> list[str]:
    """Shuffling gives no warning, but a reader who checks an example should know of it."""
    database = result.database
    if database.times is None or result.settings.get("ties") != "shuffle":
        return []
    is_tied = database.times[1:] == database.times[:-1]
    is_tied[database.offsets[1:-1] - 1] = False
    if not (count := int(is_tied.sum())):
        return []
    return [
        f"{counted(count, 'event')} had the same time as the one before. Such events were put in "
        "a random order, so that the order of the file's rows makes no pattern."
    ]


def about_row(result: Result, row: Row, words: Words) -> str:
    if row.groups:
        return _about_rates(result, row)
    if row.occurrences is not None:
        return " ".join(filter(None, _about_occurrences(result, row, words)))
    said = words.text(row.sentence())
    return f"{said[0].upper()}{said[1:]}."


def routine_title(row: Row, words: Words) -> str:
    """By its length, and the ends of its usual way."""
    first, *rest = (words.mention(row.episode.labels[vertex]) for vertex in _in_order(row))
    ends = f"usually from {first} to {rest[-1]}" if rest and row.episode.edges else f"with {first}"
    return f"A routine of {counted(len(labels_of(row)), 'step')}, {ends}"


def _in_order(row: Row) -> list[int]:
    earlier = row.episode.predecessors
    return sorted(range(len(earlier)), key=lambda vertex: earlier[vertex].bit_count())


def _about_rates(result: Result, row: Row) -> str:
    rates = Rates(result, row)
    holders = f"the {result.database.id_kind}s with this pattern"
    share = rates.with_it.text
    said = f"Of {holders}, {share} are {named(rates.outcome)}"
    if rates.event:
        said = f"{rates.event} follows in {share} of {holders}"
    if rates.without_it.whole:
        said += f", against {rates.without_it.text} of those without it"
    leaning = rates.leaning_sentence()
    return f"{said}. It {leaning}." if leaning else f"Goes with {named(rates.favoured)}. {said}."


def _about_occurrences(result: Result, row: Row, words: Words) -> Iterator[str]:
    total, own = result.totals[0], row.sequences or 0
    if not row.occurrences:
        yield f"Found in {_part(row.support, total, words.noun)}." * (total > 1)
        yield "This row explains none of the events."
        return
    times = "once" if row.occurrences == 1 else f"{row.occurrences:,} times"
    if total == 1:
        yield f"Happens {times}."
    elif own < (holders := having(row)):
        yield f"Found in {_part(holders, total, words.noun)}."
        yield f"This row counts it {times}, in {own:,} of those {holders:,}."
    else:
        yield f"Happens {times}, in {_part(own, total, words.noun)}."
    yield _completion(row, words)
    # With a single arrow, its delay says it all.
    if has_branches(row) or (len(row.episode), len(row.episode.edges)) != (2, 1):
        yield _span(result, row, words)
    if not row.episode.edges and len(row.episode) > 1 and not has_branches(row):
        yield "The steps come in any order."
    if row.repeats and len(row.repeats) == len({*labels_of(row)}) > 2:
        yield "All its steps come in bursts."
    elif row.repeats:
        *others, last = (f"“{printable(words.short(label))}”" for label in row.repeats)
        yield (
            f"{', '.join(others)} and {last} come in bursts."
            if others
            else f"{last} comes in bursts."
        )


def _part(part: int, whole: int, noun: str) -> str:
    if part == whole:
        return f"all {counted(whole, noun)}"
    return f"{part:,} of the {counted(whole, noun)} ({percent(part / whole)})"


def _completion(row: Row, words: Words) -> str:
    if not row.rule or (share := completion(row)) in (None, 1):
        return ""
    started = row.rule["started"]
    if counts_starts(row):
        return f"Its first step comes {started:,} times, and leads to it in {percent(share or 0)}."
    completed = f"{row.rule['completed']:,} ({percent(share or 0)})"
    return f"Of the {counted(started, words.noun)} with its first step, {completed} go all the way."


def _span(result: Result, row: Row, words: Words) -> str:
    if not row.span or len(labels_of(row)) == 1:
        return ""
    median = words.duration(row.span["median"]) + " time units" * has_plain_times(result.database)
    count = int(row.span.get("count", row.occurrences or 0))
    whose = f", over {counted(count, 'start' if counts_starts(row) else words.noun)} that have it"
    return f"From first step to last, the median is {median}{whose * (count != row.occurrences)}."
