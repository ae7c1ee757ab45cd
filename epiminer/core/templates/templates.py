"""A set of templates, which labels messages and can be stored."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.errors import LimitError
from epiminer.core.templates.grouping import patterns_of
from epiminer.core.templates.masking import Words, masked, spelt, without_numbers, words_of
from epiminer.core.templates.patterns import Patterns, outline

VERSION = 1
EMPTY = "(no message)"
_LONGEST_SAMPLE = 1000
_FIRST_TRIAL = 10_000
"""After so many different messages, and each time they grow tenfold, see if it is hopeless."""

Spans = tuple[bytes, NDArray[np.int64], NDArray[np.int64]]
"""Lines of UTF-8, each with its line end, and the starts and sizes of the messages in them."""


class Labelled(NamedTuple):
    """Message i has the label `labels[codes[i]]`."""

    templates: Templates
    labels: list[str]
    codes: NDArray[np.int32]


@dataclass(frozen=True, repr=False)
class Templates:
    """The kinds of message in a log. A database whose labels they are has them as `templates`.

    >>> known = Templates.of(["Cart 40 loaded", "Cart 41 loaded", "Paid in 3.5 s"])
    >>> known.texts
    ('Cart <*> loaded', 'Paid in <*>')
    >>> stored = Templates.from_dict(known.to_dict())
    >>> stored.label("Cart 7 loaded"), stored.label("Cart 7 lost")
    ('Cart <*> loaded', None)
    """

    _labels: Mapping[Words, str] = field(default_factory=dict)
    """The label of each pattern."""
    _seen: Mapping[str, str] = field(default_factory=dict, compare=False)
    """Each masked message that was read, with the first line that had it."""
    samples: Mapping[str, str] = field(default_factory=dict, compare=False)
    """For each label that was read, the first line that had it."""

    @classmethod
    def of(cls, messages: Iterable[str]) -> Templates:
        """The templates of some messages."""
        return cls().labelled([cls.spans_of(messages)]).templates

    @classmethod
    def merged(cls, parts: Iterable[Templates], known: Templates | None = None) -> Templates:
        """The templates that the lines of several files give together, in whatever order."""
        seen: dict[str, str] = {}
        for part in parts:
            for text, sample in part._seen.items():
                seen.setdefault(text, sample)
        return (known or cls())._extended(seen)[0]

    def renamed(self, labels: Iterable[str], part: Templates) -> list[str]:
        """The labels of one file, read with the templates `part`, by these merged ones.

        This spares reading it again. A label may join a template to other columns with "+".
        """
        names = {}
        for words in sorted(map(words_of, part._seen), reverse=True):
            if (old := part._label_of(words)) and (new := self._label_of(words)):
                names[old] = new
        return [names.get(label) or _with_part_renamed(label, names) for label in labels]

    @cached_property
    def texts(self) -> tuple[str, ...]:
        """The labels, sorted."""
        return tuple(sorted(set(self._labels.values())))

    def __len__(self) -> int:
        return len(self.texts)

    def __repr__(self) -> str:
        return f"<Templates: {len(self):,}>"

    def label(self, message: str) -> str | None:
        """The template that a message fits, if any."""
        return self._label_of(words_of(masked(without_numbers(*self.spans_of([message])))))

    def labelled(self, batches: Iterable[Spans], repeats: float = inf) -> Labelled:
        """Label messages, for a reader. Those that fit none of these templates get new ones.

        If each message stands for `repeats` lines on average, it raises LimitError as soon as it
        sees that hardly any two lines are alike.
        """
        lines: dict[bytes, int] = {}
        texts: list[str] = []
        seen: dict[str, str] = {}
        parts, count, trial = [np.zeros(0, np.int32)], 0, _FIRST_TRIAL
        for text, starts, sizes in batches:
            if not len(starts):
                continue
            some = without_numbers(text, starts, sizes)[:-1].split(b"\n")
            codes = np.fromiter(map(lines.setdefault, some, map(len, repeat(lines))), np.int32)
            highest = np.maximum.accumulate(np.append(len(texts) - 1, codes))
            for row in np.flatnonzero(np.diff(highest)).tolist():
                texts.append(masked(some[row]))
                if texts[-1] not in seen:
                    seen[texts[-1]] = _line_around(text, int(starts[row]))
            parts.append(codes)
            count += len(codes)
            if len(seen) >= trial and repeats < 2:
                _refuse_unlike(len(self._extended(seen)[0]) - len(self), count * repeats, 0.5)
                trial = 10 * len(seen)
        templates, labels = self._extended(seen)
        if count >= 200 and not self:
            _refuse_unlike(len(templates), count * repeats, 0.9)
        return Labelled(templates, [labels[text] for text in texts], np.concatenate(parts))

    @staticmethod
    def spans_of(messages: Iterable[str]) -> Spans:
        """A batch for `labelled`. Of a message with several lines, the first one counts."""
        firsts = [text.lstrip().partition("\n")[0].encode(errors="replace") for text in messages]
        sizes = np.fromiter(map(len, firsts), np.int64, len(firsts))
        return b"\n".join([*firsts, b""]), np.cumsum(sizes + 1) - sizes - 1, sizes

    def to_dict(self) -> dict[str, Any]:
        """For JSON. It holds the templates, and none of the lines."""
        patterns: dict[str, list[list[str]]] = {text: [] for text in self.texts}
        for pattern, label in sorted(self._labels.items()):
            patterns[label].append(list(pattern))
        return {"version": VERSION, "patterns": patterns}

    @classmethod
    def from_dict(cls, stored: Any) -> Templates:
        """The reverse of `to_dict`. Raises ValueError for anything else."""
        if not isinstance(stored, Mapping) or not isinstance(stored.get("patterns"), Mapping):
            raise ValueError("its templates have no patterns")
        if stored.get("version") != VERSION:
            raise ValueError(f"its templates are of version {stored.get('version')}, not {VERSION}")
        labels = {}
        for label, patterns in stored["patterns"].items():
            if not _is_list_of(list, patterns) or not all(_is_list_of(str, it) for it in patterns):
                raise ValueError(f"the patterns of the template {label!r} are not lists of words")
            labels.update({tuple(pattern): label for pattern in patterns})
        return cls(labels)

    @cached_property
    def _patterns(self) -> Patterns:
        return Patterns(self._labels)

    @cached_property
    def _by_outline(self) -> dict[Words, str]:
        return {outline(pattern): label for pattern, label in self._labels.items()}

    def _label_of(self, words: Words) -> str | None:
        pattern = self._patterns.best_for(words)
        return self._by_outline.get(words) if pattern is None else self._labels[pattern]

    def _extended(self, seen: Mapping[str, str]) -> tuple[Templates, dict[str, str]]:
        """With templates for the masked messages that have none, and the label of each message."""
        words = {text: words_of(text) for text in seen}
        known = seen if self else ()
        labels = {text: it for text in known if (it := self._label_of(words[text])) is not None}
        new = sorted(seen.keys() - labels.keys(), key=lambda text: (len(text), text))
        # Messages go by the same search as later ones will, so stored templates label them alike.
        patterns = Patterns(patterns_of(words[text] for text in new))
        by_pattern, by_outline = dict(self._labels), dict(self._by_outline)
        for text in new:
            pattern = patterns.best_for(words[text]) or words[text]
            if pattern not in by_pattern:
                places = {at for at, word in enumerate(words[text]) if word != pattern[at]}
                label = spelt(text, places) or EMPTY
                by_pattern[pattern] = by_outline.setdefault(outline(pattern), label)
            labels[text] = by_pattern[pattern]
        samples = {labels[text]: line for text, line in reversed(list(seen.items()))}
        return Templates(by_pattern, dict(seen), samples), labels


def _with_part_renamed(label: str, names: Mapping[str, str]) -> str:
    if "+" in label:
        for old in sorted((old for old in names if f"+{old}+" in f"+{label}+"), key=len)[-1:]:
            return f"+{label}+".replace(f"+{old}+", f"+{names[old]}+", 1)[1:-1]
    return label


def _line_around(text: bytes, place: int) -> str:
    start, end = text.rfind(b"\n", 0, place) + 1, text.index(b"\n", place)
    line = text[start:end].decode(errors="replace").strip()
    return line if len(line) <= _LONGEST_SAMPLE else line[:_LONGEST_SAMPLE] + "…"


def _refuse_unlike(templates: int, messages: float, share: float) -> None:
    if templates > share * messages:
        counts = f"{messages:,.0f} of them have {templates:,} templates"
        raise LimitError(f"hardly any two messages are alike: {counts}")


def _is_list_of(kind: type, value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, kind) for item in value)
