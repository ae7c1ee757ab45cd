"""A made-up shop's log in files of any size, with known routines and odd cases."""

import numpy as np

ROUTINES = [
    "order -> (card | invoice) -> (bill, pick) -> (pack; unpack)+ -> ship -> (return)?",
    "ask -> answer -> rate",
    "suspect -> verify -> clear",
]
_ASKING, _SUSPECTED, _ODD = 0.25, 0.001, 0.001
"""The shares of cases with the second routine, with the third, and without their `ship`."""
_NOTES = 50
_EVENTS_A_CASE = 10.06


def _slots(cases, rng):
    """Each event that a case may have: its label, its rank in the case, and who has it."""

    def some(share):
        return rng.random(cases) < share

    always, by_card, is_odd = some(1), some(0.7), some(_ODD)
    yield from [("order", 0, always), ("card", 1, by_card), ("invoice", 1, ~by_card)]
    yield from [(label, 2 + rng.random(cases), always) for label in ("bill", "pick")]
    again = always
    yield "pack", 3.5, always
    for rank in np.arange(3.6, 4.8, 0.2):
        again = again & some(0.2)
        yield from [("unpack", rank, again), ("pack", rank + 0.1, again)]
    yield from [("ship", 5, ~is_odd), ("return", 6, some(0.3))]
    for routine, share in zip(ROUTINES[1:], (_ASKING, _SUSPECTED), strict=True):
        having, ranks = some(share), np.sort(rng.uniform(0, 7, (3, cases)), axis=0)
        yield from zip(routine.split(" -> "), ranks, 3 * [having], strict=True)
    for _ in range(10):
        yield "note", rng.uniform(-1, 7, cases), some(0.25)


def _digits(numbers, width):
    powers = 10 ** np.arange(width - 1, -1, -1, dtype=np.uint32)
    return (numbers.astype(np.uint32)[:, None] // powers % 10).astype(np.uint8) + ord("0")


def write_day(path, day, events):
    """Write exactly so many events as CSV, in the order of time, and give the odd cases' ids."""
    rng, count = np.random.default_rng(day), int(events / _EVENTS_A_CASE * 1.02) + 50
    labels, ranks, present = zip(*_slots(count, rng), strict=True)
    cases, slots = np.nonzero(np.transpose(present))
    whole = np.searchsorted(cases, cases[events])  # the events of the cases that fit
    cases, slots = cases[:whole], slots[:whole]
    # Notes in the first cases make up the number.
    cases = np.append(cases, np.arange(events - whole))
    slots = np.append(slots, np.full(events - whole, len(labels) - 1))
    ranks = np.array([np.broadcast_to(rank, count) for rank in ranks])
    starts, paces = rng.uniform(3600, 70_000, count), rng.uniform(600, 1800, count)
    seconds = (starts[cases] + paces[cases] * ranks[slots, cases]).astype(np.int64)
    names, zipf = [*labels, *(f"note {n}" for n in range(_NOTES))], 1 / np.arange(1, _NOTES + 1)
    notes = np.flatnonzero(slots >= labels.index("note"))
    slots[notes] = len(labels) + rng.choice(_NOTES, len(notes), p=zipf / zipf.sum())
    order = np.argsort(seconds)
    first_id, date = (day + 1) * 10**6, np.datetime64("2025-01-01") + day
    stamps = np.array([f",{date}T{h:02}:{m:02}:" for h in range(24) for m in range(60)], "S")
    columns = [
        _digits(first_id + np.arange(count), 9)[cases[order]],
        np.array([f",{name}" for name in names], "S")[slots[order]],
        stamps[seconds[order] // 60],
        np.array([f"{second:02}\n" for second in range(60)], "S")[seconds[order] % 60],
    ]
    text = np.hstack([each.view(np.uint8).reshape(events, -1) for each in columns])
    path.write_bytes(b"case,event,time\n" + text.tobytes().replace(b"\0", b""))
    odd = np.flatnonzero(~present[labels.index("ship")][: cases.max() + 1])
    return {f"{first_id + case:09}" for case in odd.tolist()}
