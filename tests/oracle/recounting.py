"""The figures of `explain` and `contrast`, by plain loops over a log's raw rows."""

import csv
import gzip
import re
from datetime import UTC, datetime
from statistics import median
from xml.etree import ElementTree

import numpy as np

_UNITS = {"d": 86400, "h": 3600, "min": 60, "s": 1, "ms": 0.001}
_FIGURE = re.compile(r"(?:[\d,.]+ (?:d|h|min|s|ms)\b ?)+|[<>]?[\d,.]*\d%?")


def seconds(text):
    stamp = datetime.fromisoformat(text)
    return stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp()


def cases_of(path, case="case:concept:name", label="concept:name", time="time:timestamp"):
    """For each case its events as (label, time), with ties in the file's order."""
    if path.suffix == ".csv":
        with path.open(newline="") as file:
            mark = ";" if ";" in file.readline() else ","
            file.seek(0)
            table = csv.DictReader(file, delimiter=mark)
            rows = [(row.get(case), row[label], row[time]) for row in table]
    else:
        with gzip.open(path) as file:
            traces = ElementTree.parse(file).iterfind("{*}trace")
        rows = [
            (number, values[label], values[time])
            for number, trace in enumerate(traces)
            for event in trace.iterfind("{*}event")
            for values in [{part.get("key"): part.get("value") for part in event}]
        ]
    cases = {}
    for name, event, when in rows:
        cases.setdefault(name, []).append((event, int(when) if when.isdigit() else seconds(when)))
    return [sorted(events, key=lambda event: event[1]) for events in cases.values()]


def chain_from(case, start, labels):
    """The times of the labels in turn, each at its next event, as far as they come."""
    times = []
    for place in range(start, len(case)):
        if len(times) == len(labels):
            break
        if case[place][0] == labels[len(times)]:
            times.append(case[place][1])
    return times


def attempts(cases, labels, within, every_start):
    """For each case that starts (or each start), its first chain in time, or else its first."""
    found = []
    for case in cases:
        starts = [place for place, (label, _) in enumerate(case) if label == labels[0]]
        chains = [chain_from(case, start, labels) for start in starts]
        in_time = [it for it in chains if len(it) == len(labels) and it[-1] - it[0] <= within]
        found += chains if every_start else (in_time or chains)[:1]
    return found


def quantiles(values):
    return [median(values), float(np.quantile(values, 0.9))]


def anyway(cases, first, second, within):
    """After other events, and at any moment: each case's share, weighted by its starts."""
    after_events, at_moments, weights = [], [], []
    for case in cases:
        if not (starts := sum(label == first for label, _ in case)):
            continue
        follows, next_time = [], float("inf")
        for label, time in reversed(case):
            follows += [next_time - time <= within] if label != first else []
            next_time = time if label == second else next_time
        covered, reached = 0, case[0][1]
        for time in (time for label, time in case if label == second):
            covered, reached = covered + time - max(reached, time - within), time
        after_events.append(sum(follows) / len(follows))
        at_moments.append(covered / (case[-1][1] - case[0][1]))
        weights.append(starts)
    return [float(np.average(shares, weights=weights)) for shares in (after_events, at_moments)]


def covers(case, labels, edges):
    """Each vertex takes the first event that it can."""
    done = set()
    for event, _ in case:
        ready = (v for v in range(len(labels)) if all(a in done for a, b in edges if b == v))
        done |= set([v for v in ready if labels[v] == event and v not in done][:1])
    return len(done) == len(labels)


class Share(float):
    """Shown as a percentage."""


class Time(float):
    """Shown rounded, and in two units at most."""


def shows(text, figures):
    """Whether the text has these figures and no others, in this order. Intervals are left out."""
    text = re.sub(r'"[^"]*"|\([\d.]+-[\d.]+\)|90% (are )?within', " ", text)
    shown = [found.strip() for found in _FIGURE.findall(text)]
    return len(shown) == len(figures) and all(map(_is_spelling, shown, figures))


def _is_spelling(text, figure):
    words = text.replace(",", "").split()
    if isinstance(figure, Share):
        digits = words[0].strip("<>%")
        precision = 0.1 if text[0] in "<>" else 0.05 if "." in digits else 0.5
        return text.endswith("%") and abs(float(digits) - 100 * figure) <= precision + 1e-9
    if not isinstance(figure, Time):
        return len(words) == 1 and words[0][-1] != "%" and float(words[0]) == figure
    units = [_UNITS[unit] for unit in words[1::2]] or [1]
    amount = sum(float(number) * unit for number, unit in zip(words[::2], units, strict=True))
    return abs(amount - figure) <= min(units[-1] / 2, figure / 19)
