"""All families together: what is normal for one sort of unit.

A stored calibration holds scores. So a change in how cases are laid or weighed needs a new version
of the model's format, and the old way must stay for the old files.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from epiminer.checking.evidence.evidence import Evidence
from epiminer.checking.evidence.kernels import Mask, Reals
from epiminer.checking.families.calibration import Calibration, Scale
from epiminer.checking.families.counts import Amounts, Mixes
from epiminer.checking.families.delays import Delays
from epiminer.checking.families.labels import Novelty, Strays
from epiminer.checking.families.slips import Family, Form, Slips, Weighed
from epiminer.checking.families.stored import Stored, plain
from epiminer.checking.families.ways import Ways
from epiminer.core.checks.flagged import Unit

_OF_WALKS: dict[str, type[Family]] = {"ways": Ways, "delays": Delays}
_OF_EVENTS: dict[str, type[Family]] = {"novelty": Novelty, "strays": Strays, "amounts": Amounts}
FAMILIES: dict[Unit, dict[str, type[Family]]] = {
    "case": _OF_WALKS | _OF_EVENTS | {"mixes": Mixes},
    "occurrence": _OF_WALKS,
    "stretch": _OF_EVENTS,
}
_FAVOUR = 3.0
"""The steps of a routine get so many times the share of alpha that background events get."""
_WORTH_TELLING = float(np.log(100))
_One = TypeVar("_One", bound=Family)


class Verdicts(NamedTuple):
    scores: Reals
    p: Reals
    is_flagged: Mask
    slips: Slips
    """Of the flagged units."""


@dataclass(frozen=True, eq=False)
class Norm:
    families: Mapping[str, Family]
    scales: Mapping[str, Scale]
    calibration: Calibration

    @classmethod
    def learn(cls, evidence: Evidence) -> Norm:
        """Each normal case is scored as if held out: as many folds as cases, at the cost of one."""
        families = {name: kind.learn(evidence) for name, kind in FAMILIES[evidence.unit].items()}
        weighed = {name: family.weigh(evidence) for name, family in families.items()}
        scales = {name: Scale.of(each.scores, evidence.normal) for name, each in weighed.items()}
        return cls(families, scales, Calibration.of(_scores(weighed, scales), evidence.normal))

    @classmethod
    def from_stored(cls, stored: Stored, unit: Unit) -> Norm:
        kinds = FAMILIES[unit].items()
        return cls(
            {name: kind.from_stored(stored.part(name)) for name, kind in kinds},
            {name: Scale.from_stored(stored.part(name).part("scale")) for name, _ in kinds},
            Calibration.from_stored(stored.part("calibration")),
        )

    def to_dict(self) -> dict[str, Any]:
        record = {
            name: plain(family) | {"scale": plain(self.scales[name])}
            for name, family in self.families.items()
        }
        return record | {"calibration": plain(self.calibration)}

    def with_rare_labels(self, is_rare: Mask) -> Norm:
        """As if one normal case had each of these, outside the routines."""
        if "novelty" not in self.families:
            return self
        novelty, strays = self.family(Novelty), self.family(Strays)
        having, straying = novelty.having + is_rare, strays.straying + is_rare
        wider: dict[str, Family] = {
            "novelty": novelty._replace(having=having),
            "strays": strays._replace(having=having, straying=straying),
        }
        return replace(self, families={**self.families, **wider})

    def family(self, kind: type[_One]) -> _One:
        return next(family for family in self.families.values() if isinstance(family, kind))

    def judge(self, evidence: Evidence, alpha: float, is_wanted: Mask) -> Verdicts:
        weighed = {name: family.weigh(evidence) for name, family in self.families.items()}
        scores = _scores(weighed, self.scales)
        p = self.calibration.p(scores, evidence.own)
        is_flagged = is_wanted & (scores > 0) & (p <= self.calibration.level(alpha))
        # One that was learnt from has one case fewer to be odder than.
        is_flagged |= is_wanted & (scores > 0) & (p * self.calibration.size <= evidence.own)
        found = []
        for name, each in weighed.items():
            found.append(each.slips(is_flagged))
            found[-1]["weight"] = _scaled(name, self.scales[name], found[-1]["weight"])
        slips = _worth_telling(_without_echoes(np.concatenate(found), evidence), len(evidence))
        return Verdicts(
            scores, p, is_flagged & (np.bincount(slips["unit"], None, len(p)) > 0), slips
        )


def _scaled(name: str, scale: Scale, scores: Reals) -> Reals:
    return np.asarray(scale(scores) + (scores > 0) * (np.log(_FAVOUR) if name in _OF_WALKS else 0))


def _scores(weighed: Mapping[str, Weighed], scales: Mapping[str, Scale]) -> Reals:
    """That of the oddest family. Rounding bounds the size of the calibration."""
    scaled = [_scaled(name, scales[name], each.scores) for name, each in weighed.items()]
    return np.asarray(np.round(np.maximum.reduce(scaled), 2))


def _without_echoes(slips: Slips, evidence: Evidence) -> Slips:
    """Where a whole routine is missing, there are too few of its labels too."""
    steps, absent = evidence.layout.steps, np.flatnonzero(slips["form"] == Form.ABSENT)
    is_few = np.isin(slips["form"], (Form.UNLIKE, Form.FEW)) & (slips["value"] < slips["usual"])
    is_echo = np.zeros(len(slips), bool)
    for routine in np.unique(slips["routine"][absent]):
        own, heaviest = absent[slips["routine"][absent] == routine], np.zeros(len(evidence))
        echoes = is_few & np.isin(slips["label"], steps.labels[steps.owners == routine])
        echoes &= np.isin(slips["unit"], slips["unit"][own])
        np.maximum.at(heaviest, slips["unit"][echoes], slips["weight"][echoes])
        slips["weight"][own] = np.maximum(slips["weight"][own], heaviest[slips["unit"][own]])
        is_echo |= echoes
    return slips[~is_echo]


def _worth_telling(slips: Slips, units: int) -> Slips:
    """Without the slight ones, and without those that a plainer slip of the same label implies."""
    weights, heaviest = slips["weight"], np.zeros(units)
    np.maximum.at(heaviest, slips["unit"], weights)
    is_grave = weights >= np.minimum(heaviest[slips["unit"]] - 1e-3, _WORTH_TELLING)
    slips = slips[is_grave | (slips["form"] == Form.NEW)]
    slips = slips[np.lexsort((slips["form"], slips["label"], slips["unit"]))]
    is_first = (np.diff(slips["unit"], prepend=-1) != 0) | (
        np.diff(slips["label"], prepend=-2) != 0
    )
    is_count = (slips["form"] >= Form.STRAY) & (slips["form"] <= Form.FEW)
    firsts = np.flatnonzero(is_first)
    implied = np.where(is_count | is_first, slips["weight"], 0)
    slips["weight"][firsts] = np.maximum.reduceat(implied, firsts)
    return np.asarray(slips[is_first | ~is_count])
