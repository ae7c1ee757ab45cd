"""Make tickets.csv, the event log of an invented help desk: python datasets/make_tickets.py

Four patterns are planted among unrelated events, each step with a usual delay:

    open -> triage -> (diagnose, notify) -> reply
    ask for logs -> logs arrive
    escalate -> page engineer -> hotfix
    promise refund -> deny refund

Customers leave far more often after the last, and more often after an escalation. Asking for logs
makes a ticket longer, and has no bearing on the outcome.
"""

import csv
import random
from datetime import datetime, timedelta
from pathlib import Path

CASES = 800
NOISE = """
    add note, add tag, attach file, change priority, link article, edit title, view history,
    set reminder, copy colleague, update contact, check warranty, print ticket
"""
# Each has a chance, a factor on the odds of leaving, and the usual minutes before each step.
SIDE_PATTERNS = [
    (0.4, 1, {"ask for logs": 0, "logs arrive": 200}),
    (0.2, 5, {"escalate": 0, "page engineer": 4, "hotfix": 150}),
    (0.15, 16, {"promise refund": 0, "deny refund": 300}),
]
ODDS_OF_LEAVING = 0.08
ACTIVE_MINUTES = 900


def ticket(draw: random.Random) -> tuple[list[tuple[float, str]], bool]:
    """Its events at their minutes, and whether the customer leaves."""

    def about(minutes: float) -> float:
        return minutes * draw.lognormvariate(0, 0.7)

    triage = about(40)
    events = [(0.0, "open"), (triage, "triage")]
    events += [(triage + about(90), "diagnose"), (triage + about(70), "notify")]
    events.append((max(events)[0] + about(60), "reply"))
    odds = ODDS_OF_LEAVING
    for chance, factor, steps in SIDE_PATTERNS:
        if draw.random() < chance:
            odds *= factor
            minute = draw.uniform(0, ACTIVE_MINUTES)
            for name, delay in steps.items():
                minute += about(delay)
                events.append((minute, name))
    noise = draw.choices([name.strip() for name in NOISE.split(",")], k=draw.randint(0, 6))
    events += [(draw.uniform(0, ACTIVE_MINUTES), name) for name in noise]
    return sorted(events), draw.random() < odds / (1 + odds)


def main() -> None:
    draw = random.Random(1)
    rows = []
    for number in range(CASES):
        start = datetime(2024, 3, 1, 8) + timedelta(minutes=100 * number + draw.randrange(100))
        events, leaves = ticket(draw)
        second = -1
        for minute, activity in events:
            second = max(round(60 * minute), second + 1)
            time = str(start + timedelta(seconds=second))
            rows.append((f"T{1001 + number}", activity, time, "left" if leaves else "stayed"))
    rows.sort(key=lambda row: row[2])
    with Path(__file__).with_name("tickets.csv").open("w", newline="") as file:
        header = ("case", "activity", "timestamp", "outcome")
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    main()
