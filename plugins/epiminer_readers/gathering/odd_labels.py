"""Signs that a column was taken for the labels which holds something else."""

from collections.abc import Callable

import numpy as np

from epiminer import EventLog
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.lists import is_bracketed, keys_in
from epiminer_readers.separators import find_arrow
from epiminer_readers.tables.headers import is_number
from epiminer_readers.tables.labels import Coded
from epiminer_readers.tables.names import listed
from epiminer_readers.times.spellings import is_clock, is_date

_SAMPLE = 500


def point_to_sequences_in_labels(rows: Rows, events: Coded) -> None:
    labels = events.texts[1 :: len(events.texts) // _SAMPLE + 1]
    title = rows.title(rows.plan.event)
    labels = [it for it in labels if not keys_in(it)]
    lists = [it for it in labels if is_bracketed(it) and (it[1] in "\"'" or "," in it)]
    if lists and len(lists) == len(labels) and not rows.reader.event:
        raise rows.error(
            f"{title!r} holds lists, where one event a row is expected; if each is a sequence, "
            f"give --sequence {title!r}"
        )
    arrow = find_arrow(labels)
    if len(lists) > len(labels) / 2 or (arrow and not rows.plan.time):
        rows.warn(
            f"{title!r} seems to hold whole sequences, but each is read as one label; to split "
            f"them, give --sequence {title!r} and no --event"
        )


def point_to_odd_labels(rows: Rows, log: EventLog) -> None:
    count, plan = len(log.events), rows.plan
    distinct = np.count_nonzero(np.bincount(log.events))
    places = np.random.default_rng(0).integers(count, size=_SAMPLE) if count > _SAMPLE else ...
    sample = [log.labels[code] for code in log.events[places].tolist()]
    columns = plan.event or plan.sequence or plan.events
    title = log.details.get("events") or rows.title(columns)
    others = [name for index, name in enumerate(rows.table.names) if index not in plan.used()]
    another = f"; give --event another column{f', such as {listed(others[:9])}' if others else ''}"
    if plan.has_whole_sequences:
        another = f"; check {'--events' if plan.events else '--sequence'}"

    def example(is_odd: Callable[[str], object], share: float) -> str:
        odd = list(filter(is_odd, sample))
        return odd[0][:60] if len(odd) > share * len(sample) else ""

    def tell(problem: str) -> None:
        rows.warn(f"the labels in {title!r} {problem}")

    if found := example(lambda it: is_date(it) or is_clock(it), 0.25):
        if plan.event:
            another += ", or if each step has a column of dates, give --events FIRST..LAST"
        tell(f"are dates or times, such as {found!r}{another}")
    elif example(keys_in, 0.25):
        tell(f"are whole objects as text; {_way_into(rows, title, next(filter(keys_in, sample)))}")
    elif distinct == 1 and count >= 6:
        tell(f"are all {sample[0][:60]!r}{another}")
    elif distinct > count / 2 >= 4 and (found := example(is_number, 0.5)):
        if plan.events:
            another += ", or if they are times, give --time-format excel, seconds or numbers"
        tell(f"are numbers that hardly recur, such as {found!r}, as ids and measures do{another}")
    elif distinct > count / 2 >= 25 and plan.event and not rows.source.templates:
        masking = ", or for messages add --templates" if example(lambda it: " " in it, 0.5) else ""
        tell(f"hardly recur: {count:,} events have {distinct:,}{another}{masking}")


def _way_into(rows: Rows, title: str, text: str) -> str:
    keys = keys_in(text)
    if rows.table.follows_paths:
        way = f"--event {f'{title}.{keys[0]}'!r}"
    else:
        way = rf"--extract 'label={title}:\b{keys[0]}\W+([\w ]+)' --event label"
    return f"take one of their keys ({listed(keys[:9])}), as in {way}"
