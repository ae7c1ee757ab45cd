"""What the report says in plain words, for a reader who has never heard of episodes."""

from datetime import timedelta

from epiminer import Result, Row, SequenceDatabase, counted, duration, percent, printable
from epiminer_writers.kinds import has_plain_times, is_variant, kind_of, row_numbers
from epiminer_writers.rates import Rates, group_sizes, named

_NOTABLE_SHARE = 0.2


def about_data(result: Result) -> str:
    database = result.database
    sequences, events = result.totals
    what = f"{counted(events, 'event')} of {counted(len(database.labels), 'kind')}"
    where = "in one stream" if sequences == 1 else f"in {counted(sequences, database.id_kind)}"
    part = "held-out part of the data" if result.settings.get("holdout") else "data"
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
        if len(groups) == 2:
            return f"{subject} {groups[0]} from {groups[1]}."
        return f"{subject} its {len(groups):,} groups apart."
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
    if any(row.lags for row in leading):
        unit = " in the data's own unit" if has_plain_times(result.database) else ""
        said += f", and shows the usual delay{unit}"
    if not all(row.episode.is_serial for row in leading):
        said += ". Steps that no arrows link come in any order"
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


def about_row(result: Result, row: Row) -> str:
    if row.groups:
        return _about_rates(result, row)
    if row.occurrences is not None:
        return _about_occurrences(result, row)
    return f"{row.sentence()[0].upper()}{row.sentence()[1:]}."


def _about_rates(result: Result, row: Row) -> str:
    rates = Rates(result, row)
    having = f"the {result.database.id_kind}s with this pattern"
    share = rates.with_it.text
    said = f"Of {having}, {share} are {named(rates.outcome)}"
    if rates.event:
        said = f"{rates.event} follows in {share} of {having}"
    if rates.without_it.whole:
        said += f", against {rates.without_it.text} of those without it"
    leaning = rates.leaning_sentence()
    return f"{said}. But {leaning}." if leaning else f"{said}."


def _about_occurrences(result: Result, row: Row) -> str:
    database, (total, _) = result.database, result.totals
    if not row.occurrences:
        return "Explains none of the events."
    said = "Happens once" if row.occurrences == 1 else f"Happens {row.occurrences:,} times"
    if total > 1:
        part = f"{percent((row.sequences or 0) / total)} of the {database.id_kind}s"
        said += f", in every {database.id_kind}" if row.sequences == total else f", in {part}"
    # With a single arrow, its delay says it all.
    if (len(row.episode), len(row.episode.edges)) != (2, 1) and (span := _usual_span(result, row)):
        said += f", and usually takes {span} in all"
    if not row.episode.edges:
        said += ". The steps come in any order"
    if row.repeats:
        *others, last = (f"“{printable(label)}”" for label in row.repeats)
        subject = f"{', '.join(others)} and {last} come" if others else f"{last} comes"
        said += f". {subject} in bursts"
    return f"{said}."


def _usual_span(result: Result, row: Row) -> str:
    """The median time from an occurrence's first event to its last, unless there is none."""
    plain, median = has_plain_times(result.database), row.span["median"] if row.span else 0
    return duration(median, plain) + " time units" * plain if median else ""
