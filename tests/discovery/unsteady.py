"""Data whose background is not steady. None has a routine, unless one is planted."""

import numpy as np

from epiminer import EventLog

DAY = 86_400
START = np.datetime64("2024-02-05T00:00:00")
PLANTED = "x1 -> x7 -> x3"
"""Of labels that the backgrounds have too."""


def labels_by(random, rates):
    """One label for each line of rates."""
    chances = np.cumsum(rates / rates.sum(axis=1, keepdims=True), axis=1)
    return [f"x{n}" for n in (chances[:, :-1] < random.random((len(rates), 1))).sum(axis=1)]


def favouring(is_first, labels, factor):
    """Rates for events that favour the first half of the labels, or else the second."""
    return np.where(is_first[:, None] == (np.arange(labels) < labels // 2), factor, 1.0)


def with_pattern(random, labels, times):
    labels = list(labels)
    for start in random.integers(0, len(labels) - 12, times):
        places = start + np.cumsum(random.geometric(0.75, 3).clip(max=3))
        for place, label in zip(places, PLANTED.split(" -> "), strict=True):
            labels[place] = label
    return labels


def dated(labels, seconds):
    return EventLog(labels, times=START + np.rint(np.array(seconds) * 1000).astype("m8[ms]"))


def regimes(random, plant, strength=1, events=2000, factor=10):
    rates = favouring(np.arange(events) < events // 2, 20, factor**strength)
    return [with_pattern(random, labels_by(random, rates), plant * events // 50)]


def long_regimes(random, plant, strength=1):
    return regimes(random, plant, strength, 20_000, 2)


def waves(random, plant, strength=1, events=10_000):
    periods, phases = random.uniform(500, 5000, 10), random.uniform(0, 2 * np.pi, 10)
    rates = 1 + 0.9 * strength * np.sin(2 * np.pi * np.arange(events)[:, None] / periods + phases)
    return [with_pattern(random, labels_by(random, rates), plant * events // 50)]


def positions(random, plant, strength=1, cases=500):
    found = []
    for length in random.integers(14, 30, cases):
        labels = labels_by(random, favouring(np.arange(length) < length / 2, 10, 3**strength))
        found.append(with_pattern(random, labels, int(plant and random.random() < 0.4)))
    return found


def heartbeat(random, plant, strength=1, events=10_000):
    seconds = np.sort(random.uniform(0, 30 * DAY, events))
    labels = with_pattern(random, labels_by(random, np.ones((events, 10))), plant * events // 50)
    beats = np.arange(0, 30 * DAY, 900) if strength else random.uniform(0, 30 * DAY, 2880)
    return dated(labels + ["heartbeat"] * len(beats), [*seconds, *beats])


def day_and_night(random, plant, strength=1, events=8000, days=40):
    """Four times as busy by day, and with other labels."""
    seconds = np.sort(random.uniform(0, days * DAY, 2 * events))
    is_day = np.abs(seconds % DAY / 3600 - 14) < 6
    kept = random.random(len(seconds)) < (np.where(is_day, 0.8, 0.2) if strength else 0.5)
    labels = labels_by(random, favouring(is_day[kept], 10, 5**strength))
    return dated(with_pattern(random, labels, plant * events // 50), seconds[kept])


BACKGROUNDS = regimes, long_regimes, waves, positions, heartbeat, day_and_night
"""With a strength of 0 each gives steady data of its size."""


def nightly_job(random, events=3000, days=43):
    """`backup -> verify -> upload` from 04:00 on, among two heartbeats."""
    labels = labels_by(random, np.ones((events, 10)))
    seconds = list(random.uniform(0, days * DAY, events))
    for label, period in ("heartbeat", 900), ("poll", 3600):
        beats = np.arange(0, days * DAY, period)
        labels += [label] * len(beats)
        seconds += list(beats + random.uniform(0, 2, len(beats)))
    steps = np.arange(days) * DAY + 4 * 3600.0
    for label in "backup", "verify", "upload":
        labels += [label] * days
        seconds += list(steps)
        steps = steps + random.uniform(60, 600, days)
    return dated(labels, seconds)


def slow_routine(random, events=50_000):
    """`a -> b -> c` 40 times, with about 120 events and 20 minutes between its steps."""
    labels = labels_by(random, np.ones((events, 20)))
    for start in random.integers(0, events - 400, 40):
        for place, label in zip(start + np.cumsum(random.poisson(120, 3)), "abc", strict=True):
            labels[min(place, events - 1)] = label
    return dated(labels, np.cumsum(random.exponential(10, events)))
