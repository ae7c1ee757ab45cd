"""Signs that what was read as one sequence a line is something else."""

import re

import numpy as np

from epiminer_readers.coding import Integers
from epiminer_readers.lists import PADDING
from epiminer_readers.times.spellings import is_clock, is_date
from epiminer_readers.words import Words

OBJECT_CENTRIC = (
    "it is an object-centric log (OCEL), in which an event has no one case; flatten it to one type "
    "of object, as pm4py.ocel_flattening does, or export it as CSV and give --case ocel:type:NAME"
)
_STAMPED = re.compile(r".{0,80}?(?:\d\d:\d\d:\d\d|\d{4}-\d\d-\d\d|^\d{6} \d{6} |^\[ *\d+\.\d+\])")
_ITEMSETS = re.compile(r"(?:\S+\s+)?(?:<\s*[({].*>|[\[({].*[, ].*[\])}]|\(.*\)\(.*\))")
_WORDY = re.compile(r"(?:\S+ +){4}|.*\w=\S")
_LEVEL = re.compile(r"\W?(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL|CRITICAL)\W.*[a-z]")
_LEVELS = re.compile(r".*\b(?:DEBUG|INFO|WARN|ERROR)\b.*\b(?:DEBUG|INFO|WARN|ERROR)\b")
_NUMBER = re.compile(r"\d++(?:\.\d++)?(?:[eE][-+]?\d\d?)?")
_SPREAD = 2000
"""How many lines, from all over the file, are looked at."""


def misfit_of(words: Words, separator: str) -> str | None:
    """What the lines look like if not sequences, with the remedy."""
    filled = np.flatnonzero(np.diff(words.offsets))
    some = filled[:: len(filled) // _SPREAD + 1]
    rows = [words.row(line) for line in some.tolist()]
    # Both ends of a line show what it is, and on all of a long one the patterns would backtrack.
    lines = [separator.join(row) for row in rows]
    lines = [line if len(line) < 400 else f"{line[:300]} {line[-99:]}" for line in lines]

    def most(pattern: re.Pattern[str]) -> bool:
        return sum(pattern.match(line) is not None for line in lines) > len(lines) / 2

    has_few_cells = separator == " " or 2 * sum(len(row) < 4 for row in rows) > len(rows)
    if (has_few_cells and most(_STAMPED) and most(_WORDY)) or (most(_LEVEL) and not most(_LEVELS)):
        return "a raw log; to make each line one event, give --from log"
    if most(re.compile(f"(?:{_ITEMSETS.pattern})$")):
        return (
            "lists or itemsets in brackets; to read them so, give --from csv --separator tab "
            "--header-row 0 --sequence 1"
        )
    if sum("-1" in row or "-2" in row[-1:] for row in rows) > len(rows) / 2:
        return "the format of SPMF or SQS; name it with --from spmf or --from sqs"
    if rows and rows[0][0].lower() in ("@relation", "@attribute", "@data"):
        return "an ARFF file; save it as CSV"
    sign = sign_of_table(words) or _sign_of_cells(list(map(separator.join, rows)), separator)
    if sign := sign or ("most lines have a time" if most(_STAMPED) else None):
        return (
            f"a table ({sign}); name its columns, by name or number, with --case, --event and "
            "--time, or give --events FIRST..LAST or --sequence COLUMN for a sequence a row; for "
            "a time and its events a row, give --case none --time 1 --events 2.."
        )
    if padded := [row[-1] for row in rows if len(row) > 2 and row[-2] == row[-1] in PADDING]:
        return f"rows that are padded with {padded[0]}; leave that out with --ignore {padded[0]}"
    is_word_list = len(words.vocabulary) == len(filled) and most(re.compile(r"[^\W_]+$"))
    if len(filled) > 2 and len(words.codes) == len(filled) and not is_word_list:
        return (
            "single events; name what stands between events with --separator, or for one stream "
            "with a label a line, give --event 1 --header-row 0"
        )
    return None


def _sign_of_cells(lines: list[str], separator: str) -> str | None:
    for mark in ",;\t" if separator not in ",;\t " and len(lines) > 1 else "":
        if len(counts := {line.count(mark) for line in lines}) == 1 and counts != {0}:
            return f"every line has as many of {mark!r}"
    return None


def sign_of_table(words: Words) -> str | None:
    """Why these rows look like those of a table, if they do."""
    lengths = np.diff(words.offsets)
    filled = np.flatnonzero(lengths)
    if len(filled) < 3 or np.median(lengths[filled]) < 2:
        return None
    counts = np.bincount(words.codes, minlength=len(words.vocabulary))
    header = words.codes[words.offsets[filled[0]] : words.offsets[filled[0] + 1]]
    body = filled[1:]
    is_even = bool(np.mean(lengths[body] == len(header)) >= 0.9)
    repeats = np.count_nonzero(counts) - len(header) <= 0.75 * (len(words.codes) - len(header))
    is_header = len(header) > 1 and (counts[header] == 1).all()
    if is_header and repeats and is_even and len(words.codes) >= 9:
        return "the first row could be a header"
    rows = [words.row(line) for line in body[:: len(body) // 200 + 1].tolist()]
    columns = list(zip(*rows, strict=False))[:40]
    for number, column in enumerate(columns, 1):
        if all(map(_is_time, column)) and len(set(column)) > 1:
            return f"column {number} holds times"
    seconds = [float(row[1]) for row in rows if len(row) == 2 and _NUMBER.fullmatch(row[1])]
    if len(seconds) > max(4, len(rows) / 2) and (np.diff(seconds[:-1]) > 0).all():  # but a total
        return "column 2 rises as times do"
    numeric = [sum(map(str.isdecimal, column)) for column in [*columns, [it[-1] for it in rows]]]
    if len(rows) in numeric and 0 in numeric and len(set(map(tuple, rows))) > 1:
        return "one column holds only numbers, and another none"
    return "the first column could be ids" if _starts_with_ids(words, filled, counts) else None


def _starts_with_ids(words: Words, filled: Integers, counts: Integers) -> bool:
    firsts = words.codes[words.offsets[filled]]
    distinct = np.unique(firsts)
    if len(distinct) < 2 or not all(re.search(r"\d", words.vocabulary[c]) for c in distinct[:200]):
        return False
    others = len(words.codes) - len(firsts)
    if counts[distinct].sum() == len(firsts):  # they stand nowhere else
        is_grouped = np.count_nonzero(np.diff(firsts)) + 1 == len(distinct) <= len(firsts) / 2
        rows = [tuple(words.row(line)) for line in filled[:200].tolist()]
        if is_grouped and len(set(rows)) > 0.8 * len(rows):
            return True
        return bool(len(distinct) > 2 and np.count_nonzero(counts) - len(distinct) <= 0.6 * others)
    # Numbered ids can be labels too. Then they show by counting up.
    runs = firsts[np.diff(firsts, prepend=-1) != 0][:200]
    texts = [words.vocabulary[code] for code in runs.tolist()]
    counting = ([str(start + number) for number in range(len(texts))] for start in (0, 1))
    return len(texts) >= 5 and texts in counting


def _is_time(text: str) -> bool:
    return (
        bool(re.fullmatch(r"1\d{9}(?:\d{3}){0,3}|\d+\.\d{3,}", text))
        or is_date(text)
        or is_clock(text)
    )
