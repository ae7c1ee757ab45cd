"""Make claims.csv, the event log of an invented insurer: python datasets/make_claims.py

Every claim follows one routine, among unrelated events, each step with a usual delay:

    register -> ("get police report")? -> ("inspect car" | "review photos")
      -> (estimate; dispute)+ -> approve -> pay

`ODD_CLAIMS` break it, each in one way.
"""

import csv
import random
from datetime import datetime, timedelta
from pathlib import Path

CASES = 600
NOISE = ["add note", "call customer", "change address", "forward mail", "print file", "scan letter"]
HOURS_BEFORE = {
    "register": 0,
    "get police report": 30,
    "inspect car": 48,
    "review photos": 3,
    "estimate": 5,
    "dispute": 40,
    "approve": 8,
    "pay": 20,
}
POLICE, INSPECTION, DISPUTE = 0.3, 0.4, 0.25
ODD_CLAIMS = {"C1077": "unapproved", "C1203": "paid early", "C1342": "slow", "C1518": "unapproved"}
SLOWDOWN = 60


def steps_of(draw: random.Random, oddity: str | None) -> list[str]:
    steps = ["register"]
    if draw.random() < POLICE:
        steps.append("get police report")
    steps += ["inspect car" if draw.random() < INSPECTION else "review photos", "estimate"]
    while draw.random() < DISPUTE:
        steps += ["dispute", "estimate"]
    endings = {"unapproved": ["pay"], "paid early": ["pay", "approve"]}
    return steps + endings.get(oddity or "", ["approve", "pay"])


def claim(draw: random.Random, oddity: str | None) -> list[tuple[float, str]]:
    """Its events at their hours."""
    hour, events = 0.0, []
    for step in steps_of(draw, oddity):
        factor = SLOWDOWN if (oddity, step) == ("slow", "pay") else draw.lognormvariate(0, 0.5)
        hour += HOURS_BEFORE[step] * factor
        events.append((hour, step))
    noise = draw.choices(NOISE, k=draw.randint(0, 3))
    # Between any two steps alike, since long waits would otherwise gather them.
    hours = [-2.0, *(hour for hour, _ in events), hour + 2]
    gaps = (draw.randrange(len(hours) - 1) for _ in noise)
    events += [(draw.uniform(*hours[gap : gap + 2]), x) for gap, x in zip(gaps, noise, strict=True)]
    return sorted(events)


def main() -> None:
    draw = random.Random(1)
    rows = []
    for number in range(CASES):
        case = f"C{1001 + number}"
        start = datetime(2024, 3, 1, 8) + timedelta(minutes=400 * number + draw.randrange(400))
        second = None
        for hour, activity in claim(draw, ODD_CLAIMS.get(case)):
            second = round(3600 * hour) if second is None else max(round(3600 * hour), second + 1)
            rows.append((case, activity, str(start + timedelta(seconds=second))))
    rows.sort(key=lambda row: row[2])
    with Path(__file__).with_name("claims.csv").open("w", newline="") as file:
        header = ("case", "activity", "timestamp")
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    main()
