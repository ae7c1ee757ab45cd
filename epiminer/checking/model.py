"""What is normal, and its file."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from epiminer.checking.evidence.endings import End, clock_of, open_cases
from epiminer.checking.evidence.kernels import Mask, Reals
from epiminer.checking.evidence.laying import Layer, distinct_routines, lay
from epiminer.checking.evidence.layout import Layout
from epiminer.checking.evidence.mending import mended
from epiminer.checking.evidence.steps import Steps
from epiminer.checking.families.norm import Norm
from epiminer.checking.families.slips import COMMON
from epiminer.checking.families.stored import Damage, Stored, plain
from epiminer.checking.families.untidied import Untidied
from epiminer.core.checks.flagged import Unit
from epiminer.core.checks.overall import units
from epiminer.core.errors import InputError, LimitError
from epiminer.core.files.source import Source
from epiminer.core.files.whole_files import Target, text_output
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.templates.templates import Templates
from epiminer.core.text import counted, json_text
from epiminer.discovery.routines.automaton import automaton_of
from epiminer.discovery.routines.model import RoutineModel

FORMAT, VERSION = "epiminer-model", 1
OF_CASES: tuple[Unit, ...] = ("case",)
OF_A_STREAM: tuple[Unit, ...] = ("occurrence", "stretch")
_AGAIN = "make it again with `epiminer learn`"


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What normal data is like. Get one from `epiminer.learn` or `Model.load`.

    Programs may rely on `routines`, `labels`, `reading`, `remarks`, `save` and `load`.

    >>> import epiminer
    >>> model = epiminer.learn(200 * ["abcd"])
    >>> model.routines
    (Routine.parse('a -> b -> c -> d'),)
    >>> print(epiminer.check(["abcd", "abd"], against=model)[0].reasons[0].text)
    c is missing between b and d; all normal cases have it
    """

    labels: tuple[str, ...]
    layers: tuple[Layer, ...]
    """In the order that they are laid."""
    norms: Mapping[Unit, Norm]
    events: Reals
    """For each label, its events in the normal data."""
    strays: Reals
    """Those of them that no routine explains."""
    patience: Reals
    """For each label, the time within which a case that goes on after it has done so."""
    clock: str
    is_stream: bool
    """Whether it was learnt from a stream, and so judges occurrences and stretches."""
    untidied: Mapping[Unit, Untidied] = field(default_factory=dict)
    """Only where data is checked against itself, less the cases that break its routines."""
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The options that the data was read with. `check` reads with them too."""
    templates: Templates = field(default_factory=Templates)
    remarks: tuple[str, ...] = ()
    """What to know of the normal data."""

    @cached_property
    def routines(self) -> tuple[Routine, ...]:
        return distinct_routines(self.layers)

    @property
    def is_tidied(self) -> bool:
        return bool(self.untidied)

    @classmethod
    def load(cls, path: str | os.PathLike[str] | Any) -> Model:
        """Read a model file, which may be packed. Nothing in it is run."""
        with Source(path) as source:
            try:
                record = json.loads(source.text())
            except InputError:
                record = None
            except (ValueError, RecursionError) as error:
                if FORMAT in source.sample:
                    problem = f"this model is cut short or damaged; {_AGAIN}"
                    raise source.error(problem, getattr(error, "lineno", None)) from None
                record = None
            try:
                return cls.from_dict(record)
            except InputError as error:
                raise source.error(str(error)) from None

    def save(self, path: Target) -> None:
        """Write it as JSON, whole or not at all."""
        lines = [f"  {json_text(key)}: {json_text(value)}" for key, value in self.to_dict().items()]
        with text_output(path) as out:
            out.write("{\n" + ",\n".join(lines) + "\n}\n")

    def to_dict(self) -> dict[str, Any]:
        """What the file holds."""
        return {
            "format": FORMAT,
            "version": VERSION,
            "reading": dict(self.reading),
            "remarks": list(self.remarks),
            "clock": self.clock,
            "labels": list(self.labels),
            "events": plain(self.events),
            "strays": plain(self.strays),
            "patience": plain(self.patience),
            "routines": [
                {"routine": str(model.routine), "overlaps": overlaps, **model.to_dict()}
                for model, overlaps in self.layers
            ],
            "templates": self.templates.to_dict() if self.templates else None,
            "norms": {unit: norm.to_dict() for unit, norm in self.norms.items()},
        }

    @classmethod
    def from_dict(cls, record: Any) -> Model:
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise InputError("it is no model; make one with `epiminer learn FILE -o normal.json`")
        if type(version := record.get("version")) is int and version > VERSION:
            raise InputError(
                f"this model has format version {version}, and this epiminer reads up to "
                f"{VERSION}; upgrade epiminer, or {_AGAIN}"
            )
        try:
            return _from_stored(Stored(record))
        except Damage as damage:
            raise InputError(f"this model is damaged: {damage}; {_AGAIN}") from None

    def __str__(self) -> str:
        sizes = " and ".join(units(n.calibration.size, unit) for unit, n in self.norms.items())
        return f"{counted(len(self.routines), 'routine')}, from {sizes}"

    def __repr__(self) -> str:
        return f"<Model: {self}>"

    @cached_property
    def steps(self) -> Steps:
        return Steps.of(self.routines, self.labels)

    def open_cases(self, database: SequenceDatabase, end: End) -> Mask:
        if self.is_stream:
            return np.ones(len(database), bool)
        if clock_of(database) != self.clock:
            return np.zeros(len(database), bool)
        return open_cases(database, self.labels, self.patience, end)

    def layout(self, database: SequenceDatabase, is_open: Mask) -> Layout:
        laid = lay(self.layers, database, is_open, self.is_stream)
        often = is_background(self.events, self.strays)
        layout = Layout.of(database, self.labels, self.steps, laid, is_open, self.is_stream, often)
        return mended(layout)


def is_background(events: Reals, strays: Reals) -> Mask:
    return np.asarray(strays > COMMON * events)


def _from_stored(stored: Stored) -> Model:
    if stored.value("version", int) != VERSION:
        raise stored.damage("version", "is unknown")
    labels = _texts(stored, "labels")
    try:
        records = stored.value("routines", list)
        layers = tuple(Layer(RoutineModel.from_dict(it), it["overlaps"] is True) for it in records)
        for model, _ in layers:
            automaton_of(model.routine)
    except (KeyError, TypeError, ValueError, OverflowError, LimitError):
        raise stored.damage("routines", "cannot be read") from None
    try:
        record = stored.value("templates", dict, type(None))
        templates = Templates() if record is None else Templates.from_dict(record)
    except ValueError:
        raise stored.damage("templates", "cannot be read") from None
    routines = distinct_routines(layers)
    steps = [label for routine in routines for label in routine.steps]
    if len(set(labels)) < len(labels) or not set(labels).issuperset(steps):
        raise stored.damage("labels", "does not name each label once")
    norms = stored.part("norms")._replace(
        labels=len(labels), steps=len(steps), routines=len(routines)
    )
    kinds = OF_CASES if "case" in norms.record else OF_A_STREAM
    events, strays, patience = (
        stored.numbers(k, len(labels)) for k in ("events", "strays", "patience")
    )
    return Model(
        tuple(labels),
        layers,
        {unit: Norm.from_stored(norms.part(unit), unit) for unit in kinds},
        events,
        strays,
        patience,
        stored.value("clock", str),
        kinds == OF_A_STREAM,
        reading=stored.value("reading", dict),
        templates=templates,
        remarks=tuple(_texts(stored, "remarks")),
    )


def _texts(stored: Stored, key: str) -> Sequence[str]:
    texts: list[str] = stored.value(key, list)
    if not all(isinstance(text, str) for text in texts):
        raise stored.damage(key, "holds something other than text")
    return texts
