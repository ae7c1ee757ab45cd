"""One sample from all parts of the data, mostly in one pass."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted
from epiminer.loading import arranging, joining
from epiminer.loading.in_memory import as_database, as_log
from epiminer.runtime.scaling.census import Census
from epiminer.runtime.scaling.drawing import Draw, Plan, draw, first_key_beyond, offer
from epiminer.runtime.scaling.parts import InMemory, Parts

_SPARE = 2
"""Each part offers so many times its even share. Only a larger part is then read once more."""
_FEWEST_OCCURRENCES = 20
"""About what a search needs, to find a routine whose labels mean little else."""


class Sample(NamedTuple):
    database: SequenceDatabase
    whole: tuple[int, int, int] | None
    """The sequences, events and labels of all the data. None if the sample is all of it."""
    label_counts: Counter[str]
    """In all the data."""

    @property
    def is_stream(self) -> bool | None:
        """Whether each file is one sequence, and no case. None if the database itself shows it."""
        files = max(len(self.database.sources), 1)
        return self.whole and self.whole[0] <= files and self.database.id_kind != "case"

    def lacking(self, labels: Iterable[str]) -> list[str]:
        """Those that are nowhere in the data."""
        return [label for label in labels if label not in self.label_counts]

    def remark(self, counting: str, noun: str = "event") -> list[str]:
        """What the reader of a result must know. `counting` says what saw all the data."""
        if self.whole is None:
            return []
        seen, events = int(self.database.counts @ self.database.lengths), self.whole[1]
        rarest = int(float(f"{_FEWEST_OCCURRENCES * events / seen:.1g}"))
        return [
            f"The search saw a sample of {seen:,} of the {counted(events, noun)}; {counting}. "
            f"A routine that occurs fewer than about {rarest:,} times may have been missed, and so "
            "may a commoner one whose labels mostly mean other things. --sample sets the size."
        ]


def sample_of(parts: Parts, most_events: int, seed: int) -> Sample:
    if isinstance(parts, InMemory) and len(parts.database.events) <= most_events:
        return Sample(parts.database, None, parts.census.labels)
    plan = Plan(seed, most_events, -(-_SPARE * most_events // len(parts)))
    offers = _offers(parts, plan)
    if parts.settle_templates():
        offers = _offers(parts, plan)
    census = parts.census
    if census.stored_events <= most_events:
        partial = [number for number, each in enumerate(offers) if isinstance(each, Draw)]
        again = parts.each("Sampling", offer, plan._replace(quota=most_events), partial)
        for number, whole in zip(partial, again, strict=True):
            offers[number] = whole
        databases = [each for each in offers if not isinstance(each, Draw)]
        return Sample(_joined(databases, census), None, census.labels)
    draws = [
        each if isinstance(each, Draw) else draw(each, number, plan)
        for number, each in enumerate(offers)
    ]
    del offers
    below = min(first_key_beyond(draws, most_events), _SPARE * most_events / census.stored_events)
    large = [number for number, each in enumerate(draws) if each.next_key < below]
    plan = plan._replace(quota=most_events + 1, below=below)
    for number, fuller in zip(large, parts.each("Sampling", draw, plan, large), strict=True):
        draws[number] = fuller
    rate = min(first_key_beyond(draws, most_events), *(each.next_key for each in draws))
    database = _joined([each.under(rate).database for each in draws], census)
    if database.weights is not None:
        thinned = np.maximum(1, np.rint(database.weights * rate)).astype(np.int64)
        database = replace(database, weights=thinned)
    return Sample(database, (census.sequences, census.events, len(census.labels)), census.labels)


def _offers(parts: Parts, plan: Plan) -> list[SequenceDatabase | Draw]:
    offers: list[SequenceDatabase | Draw] = []
    held = 0
    for each in parts.each("Reading", offer, plan):
        offers.append(each)
        held += len(each.database.events) if isinstance(each, Draw) else 0
        # Each part gives one case or stretch at least, and of very many parts that is too much.
        if held > 2 * _SPARE * plan.most_events:
            key = first_key_beyond([x for x in offers if isinstance(x, Draw)], plan.most_events)
            offers = [x.under(key) if isinstance(x, Draw) else x for x in offers]
            held = plan.most_events
    return offers


def _joined(databases: Sequence[SequenceDatabase], census: Census) -> SequenceDatabase:
    """With the cases in the order that reading the files at once would give them."""
    databases = [each for each in databases if len(each)]
    database = databases[0]
    if len(databases) > 1:
        log = joining.end_to_end(list(map(as_log, databases)), [""] * len(databases))
        log.ids = [name for each in databases for name in each.ids]
        matching = max((each.matching for each in databases), key=lambda it: it.strict_ties)
        database = as_database(arranging.in_time_order(log), matching=matching)
    return replace(
        database,
        sources=tuple(census.sources),
        warnings=tuple(census.warnings),
        templates=census.templates,
    )
