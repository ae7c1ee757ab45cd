"""The data that the report's scripts read, kept within a size.

Rows share their labels and layouts by number, and `rows.js` names the fields. In a plain
ranking, the page finds a row's examples by itself, among the sequences that are put in here.
Other rows bring theirs along.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer import Episode, Result, Row, SequenceDatabase, moment, percent, printable
from epiminer_writers.kinds import edge_texts, having, is_variant, kind_of, lag_texts, row_numbers
from epiminer_writers.rates import Rate, Rates
from epiminer_writers.report.parts.markup import joined
from epiminer_writers.report.parts.occurrences import excerpt, occurrences
from epiminer_writers.report.parts.page import Labels, Pool, script_json, with_lists
from epiminer_writers.report.parts.routines import (
    exceptions,
    routine_view,
    sample_lines,
    step_table,
    time_shares,
)
from epiminer_writers.report.parts.words import Words
from epiminer_writers.report.patterns import lookup
from epiminer_writers.report.patterns.sentences import about_row, routine_title
from epiminer_writers.report.patterns.strips import Strips
from epiminer_writers.report.patterns.timeline import timeline
from epiminer_writers.routines.names import labels_of
from epiminer_writers.routines.parts import has_branches
from epiminer_writers.wording import INCOMPLETE

_SEQUENCES_SHARE, _IDS_SHARE = 0.15, 0.03
_LEADING_ROWS = 1000
_EXAMPLES, _LATER_EXAMPLES = 5, 2
_SEQUENCES_TRIED = 50
_ABSORBED_LISTED = 200
_MOST_BARS = 8


class Content:
    """As many of the leading rows as fit in `limit` bytes."""

    def __init__(self, result: Result, words: Words, limit: int) -> None:
        self.result, self.database, self.words = result, result.database, words
        self.kind = kind_of(result)
        is_limited = self.database.matching != type(self.database.matching)()
        self.brings_examples = is_limited or self.kind != "ranking"
        self.numbers = row_numbers(result) if self.kind == "discover" else []
        self.sequence_limit = limit * _SEQUENCES_SHARE
        self.sequence_bytes = _estimated_bytes(self.database)
        self.lists_cases = lookup.lists_cases(result, limit * _IDS_SHARE)
        self.labels = Labels(words)
        for label in lookup.known_labels(result):
            self.labels(label)
        self.shapes: Pool[tuple[tuple[int, ...], bool]] = Pool()
        self.sequences: Pool[int] = Pool()
        self.rows: list[str] = []
        self.facts = script_json(words.hidden(self._facts()))
        pools: list[Pool[Any]] = [self.labels, self.shapes, self.sequences]
        used = len(self.facts.encode())
        if not self.brings_examples:
            self._add_all_sequences()
        for row in result:
            counts = [len(pool.values) for pool in pools]
            if not self.brings_examples and len(self.sequences.values) < len(self.database):
                self._add_examples(row.episode)
            record = script_json(self._record(row))
            used += len(record.encode()) + 1
            if used + self.labels.bytes + self.shapes.bytes + self.sequences.bytes > limit:
                for pool, count in zip(pools, counts, strict=True):
                    del pool.values[count:]
                break
            self.rows.append(record)

    def _facts(self) -> dict[str, Any]:
        result = self.result
        facts = {
            "kind": self.kind,
            "rankers": result.rankers,
            "alpha": result.alpha,
            "testedBy": result.settings.get("tested_by"),
            "idKind": self.database.id_kind,
            "sequenceCount": result.totals[0],
            "incomplete": INCOMPLETE,
        }
        if result.cover is not None:
            facts["repeatShare"] = result.cover.repeat_share
            facts["samples"] = Strips(result, result.cover).samples(self.labels)
            facts["timeline"] = timeline(result, result.cover, self.words)
        if self.lists_cases:
            facts["cases"] = {"count": len(self.database), "ids": lookup.case_ids(result)}
        return facts

    def to_json(self) -> str:
        added = zip(self.sequences.numbers, self.sequences.values, strict=False)
        lists = {
            "labels": self.labels.values,
            "shapes": self.shapes.values,
            "sequences": [value for _, value in sorted(added)],
            "rows": self.rows,
        }
        return with_lists(self.facts, lists)

    def _record(self, row: Row) -> list[Any]:
        episode, rankers = row.episode, self.result.rankers
        has_lags = bool(row.lags) and not has_branches(row)
        record = [
            str(row.routine or episode),
            list(map(self.labels, episode.labels)),
            self.shapes.number((episode.predecessors, has_lags), lambda: _shape(episode, has_lags)),
            row.support,
            [_short(row.scores[ranker]) for ranker in rankers],
            [_short(row.expected.get(ranker)) for ranker in rankers],
            [printable(row.explained_by.get(ranker) or "") for ranker in rankers],
            printable(self.words.text(row.sentence())) if self.kind == "ranking" else "",
            _short(row.log_adjusted_p),
            int(bool(row.significant)),
        ]
        extras = self._extras(row)
        return [*record, extras] if extras else record

    def _extras(self, row: Row) -> dict[str, Any]:
        """The fields that only some rows have, by name."""
        extras: dict[str, Any] = {}
        if row.is_freerider:
            extras["freerider"] = 1
        if row.incomplete:
            extras["incomplete"] = row.incomplete
        if row.absorbs is not None:
            extras["absorbs"] = len(row.absorbs)
            extras["absorbed"] = list(map(str, row.absorbs[:_ABSORBED_LISTED]))
        if self.lists_cases:
            extras["cases"] = lookup.cases_having(self.result, row)
        if self.kind == "discover" or self.words.samples:
            extras |= self._markup(row)
        if row.lags and not has_branches(row):
            extras["edgeTexts"] = edge_texts(self.result, row)
            extras["lags"] = lag_texts(self.result, row)
        if self.kind == "discover":
            extras |= {"occurrences": row.occurrences, "holders": row.sequences}
            extras |= {"having": having(row), "share": _short(row.share)}
            extras["shareText"] = percent(row.share or 0)
            extras["isVariant"] = is_variant(number := self.numbers[len(self.rows)])
            numbered = zip(self.numbers, self.result, strict=True)
            if shares := [it.share or 0 for n, it in numbered if n.startswith(f"{number}.")]:
                extras["variantsText"] = percent(sum(shares))
        if row.groups:
            extras |= self.words.hidden(_rates(Rates(self.result, row)))
        if self.kind != "ranking":
            extras["plain"] = self.words.hidden(about_row(self.result, row, self.words))
        if self.brings_examples:
            found, wanted = occurrences(self.result, row), self._examples_wanted()
            # The first few of a discovered pattern may all lie in one sequence, or on one day.
            step = max(len(found) // wanted, 1) if self.kind == "discover" else 1
            chosen = found[::step][:wanted]
            excerpts = [excerpt(self.database, places, self.labels) for places in chosen]
            extras["excerpts"] = self.words.hidden(excerpts)
        return extras

    def _markup(self, row: Row) -> dict[str, Any]:
        words = self.words
        lines = sample_lines(labels_of(row), words)
        if row.routine is None:
            return {"figures": joined(lines)}
        if not has_branches(row):
            return {"figures": joined(time_shares(row, words), exceptions(row, words), lines)}
        return {
            "title": printable(routine_title(row, words)),
            "graph": lookup.graph_of(row, self.labels),
            "process": routine_view(row, words),
            "figures": joined(step_table(row, words), lines),
        }

    def _examples_wanted(self) -> int:
        return _EXAMPLES if len(self.rows) < _LEADING_ROWS else _LATER_EXAMPLES

    def _add_all_sequences(self) -> None:
        """With many rows the examples would take most of them, and this spares the search."""
        labels = sum(len(label.encode(errors="replace")) for label in self.database.labels)
        fits = labels + self.sequence_bytes.sum() <= self.sequence_limit
        if fits and len(self.database) <= _LATER_EXAMPLES * len(self.result):
            for sequence in range(len(self.database)):
                self._add_sequence(sequence)

    def _add_examples(self, episode: Episode) -> None:
        """The first supporting sequences for which there is room."""
        wanted = self._examples_wanted()
        for sequence in self.database.matches(episode).sequences[:_SEQUENCES_TRIED].tolist():
            needed = self.sequences.bytes + self.sequence_bytes[sequence]
            if wanted and (sequence in self.sequences.numbers or needed <= self.sequence_limit):
                self._add_sequence(sequence)
                wanted -= 1

    def _add_sequence(self, sequence: int) -> None:
        self.sequences.number(sequence, lambda: self._sequence(sequence))

    def _sequence(self, sequence: int) -> list[object]:
        """Its id, events and times, and for prose the sentence and each word's start and end."""
        database = self.database
        name = printable(self.words.hidden(database.ids[sequence]))
        events = list(map(self.labels, database[sequence]))
        part = slice(*database.offsets[sequence : sequence + 2])
        times = [] if database.times is None else list(map(moment, database.times[part]))
        if not database.prose:
            return [name, events, times]
        spans = database.prose.spans[part].ravel().tolist()
        return [name, events, times, database.prose.sentences[sequence], spans]


def _estimated_bytes(database: SequenceDatabase) -> NDArray[np.int64]:
    """The room that each sequence takes in the page."""
    sizes = 15 + (5 if database.times is None else 32) * database.lengths
    if database.prose:
        sentences = [len(text.encode(errors="replace")) for text in database.prose.sentences]
        sizes += 7 * database.lengths + np.array(sentences, np.int64)
    return sizes


def _shape(episode: Episode, has_edge_texts: bool) -> dict[str, object]:
    return {"edges": episode.edges, **episode.layout(has_edge_texts)._asdict()}


def _rates(rates: Rates) -> dict[str, Any]:
    def bar(name: str, rate: Rate, is_outcome: bool) -> dict[str, Any]:
        low, high = map(_short, rate.interval)
        figures = {"share": _short(rate.share), "low": low, "high": high, "text": str(rate)}
        counts = {"part": rate.part, "whole": rate.whole}
        return {"name": printable(name), "isOutcome": is_outcome} | figures | counts

    bars = [bar(name, rate, name == rates.outcome) for name, rate in rates.by_group.items()]
    if len(bars) > _MOST_BARS:
        bars = [bar(rates.outcome, rates.inside, True), bar("all others", rates.outside, False)]
    outcome = [("with the pattern", rates.with_it), ("without it", rates.without_it)]
    return {
        "rates": bars,
        "outcome": printable(rates.outcome),
        "outcomeRates": [bar(name, rate, False) for name, rate in outcome],
    }


def _short(number: float | None) -> float | None:
    return None if number is None else float(f"{number:.7g}")
