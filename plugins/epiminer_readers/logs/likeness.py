"""Telling a raw log from a table, and from one sequence a line."""

import re

import numpy as np

from epiminer_readers.logs.entries import starting_kinds
from epiminer_readers.logs.layouts import BLANK, LEVELLED, PLAIN, parsed
from epiminer_readers.logs.shapes import plain, spelt, with_ids_alike, with_zeros
from epiminer_readers.logs.stamps import Stamp
from epiminer_readers.tables.names import roles_in

_LOOKED_AT = 300
_LONGEST = 2000
_SURE, _LIKELY = 0.75, 0.46
"""Both beat the CSV reader's answer to a column that is named, which may be one of a log too."""
_SURER_THAN_JSON = 0.89
"""A time in brackets, as the kernel writes it, looks like a list."""


def likeness(sample: str) -> float:
    """How sure it is that a text is a raw log."""
    block = plain(sample.encode()).rstrip(b"\n") + b"\n"
    shapes = [spelt(it[:_LONGEST]) for it in with_ids_alike(with_zeros(block)[:_LOOKED_AT])]
    lines = [(shape, *parsed(shape)) for shape in shapes]
    kinds = starting_kinds(np.bincount([kind for _, kind, _, _ in lines], minlength=BLANK + 1))
    entries = [(shape, stamp, fields) for shape, kind, stamp, fields in lines if kind in kinds]
    if PLAIN in kinds or not entries:
        return 0.0

    def most(flags: list[bool]) -> bool:
        return sum(flags) > len(flags) / 2

    if most([_is_row(shape, stamp) for shape, stamp, _ in entries]):
        return 0.0
    above = [shape for shape, kind, _, _ in lines[:10] if kind == PLAIN]
    if lines[0][1] not in kinds and any(map(_is_header, above)):
        return 0.0
    messages = [shape[slice(*fields["message"])] for shape, _, fields in entries]
    if LEVELLED in kinds:
        # Levels can be the events of sequences too.
        is_worded = [
            bool(re.search("[a-z]", it)) and "level" not in parsed(it)[2] for it in messages
        ]
        return _LIKELY if most(is_worded) else 0.0
    if re.match(r"\[ *[\d.]+\] *[^\s,]", sample):
        return _SURER_THAN_JSON
    if most([bool(fields.keys() & {"level", "pid", "status"}) for _, _, fields in entries]):
        return _SURE
    others = sum(kind == PLAIN for _, kind, _, _ in lines)
    # A table between spaces has as many words in each row, and a lone word is no message.
    lengths = {len(message.split()) for message in messages}
    wording = r"[A-Za-z]{2}" if len(lengths) > 2 else r"[^\s0]{2} +\S|xxx"
    is_worded = [bool(re.search(wording, message)) for message in messages]
    return _LIKELY if most(is_worded) and others <= 2 * len(entries) else 0.0


def _is_row(shape: str, stamp: Stamp | None) -> bool:
    """Whether its time is a cell between commas or semicolons."""
    if not stamp:
        return bool(re.match(r"\w+[,;]", shape))
    before, after = shape[: stamp.start].rstrip('"'), shape[stamp.end :].lstrip('"')
    return before.endswith((",", ";")) or bool(re.match(r";|,(?! )|, [^,]{1,40},", after))


def _is_header(shape: str) -> bool:
    names = re.split("[\t|]" if re.search("[\t|]", shape) else " +", shape.strip())[:50]
    roles = roles_in(
        list(map(str.strip, names)), {"case": (), "event": (), "time": (), "other": ()}
    )
    return len(names) > 1 and ("time" in roles or len(roles) > 1 or bool(re.search("[\t|]", shape)))
