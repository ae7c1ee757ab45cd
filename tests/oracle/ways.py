"""Random routines, and ways through them that remember how they were made."""

from collections import Counter
from itertools import combinations


def random_tree(rng, labels, depth=3):
    """Each loop's body starts with a step that always comes, so its rounds are beyond doubt."""
    kind = rng.choice(["step", "order", "order", "choice", "loop"]) if depth else "step"
    parts = (
        []
        if kind == "step"
        else [random_tree(rng, labels, depth - 1) for _ in range(rng.randint(2, 3))]
    )
    if kind == "step":
        return {"label": next(labels)}
    if kind == "choice":
        return {"choice": parts}
    if kind == "loop":
        body = {"parts": [{"label": next(labels)}, parts[0]], "edges": [[0, 1]]}
        return {"loop": body, "back": rng.choice([None, parts[1]])}
    parts.append({"label": next(labels), "optional": rng.random() < 0.5})
    parts[0]["optional"] = rng.random() < 0.3
    edges = [list(pair) for pair in combinations(range(len(parts)), 2) if rng.random() < 0.6]
    return {"parts": parts, "edges": edges}


class Event:
    def __init__(self, label, after, is_again):
        self.label, self.after, self.is_again = label, after, is_again


def play(rng, tree, counts: Counter, after=frozenset(), is_again=False):
    """Its events, each with all that must come before it. `counts` goes by the `id` of a part."""
    if tree.get("optional") and rng.random() < 0.5:
        return []
    counts[id(tree)] += 1
    if "label" in tree:
        return [Event(tree["label"], after, is_again)]
    if "choice" in tree:
        return play(rng, rng.choice(tree["choice"]), counts, after, is_again)
    if "loop" in tree:
        events, rounds = play(rng, tree["loop"], counts, after, is_again), 1
        while rng.random() < 0.35:
            events += play(rng, tree["back"], counts, after | {*events}) if tree["back"] else []
            events += play(rng, tree["loop"], counts, after | {*events}, True)
            rounds += 1
        counts[id(tree), "rounds"] += rounds
        counts[id(tree), "repeated"] += rounds > 1
        return events
    played, earlier = [], []
    for number, part in enumerate(tree["parts"]):
        sources = [source for source, target in tree["edges"] if target == number]
        earlier.append({event for it in sources for event in (*played[it], *earlier[it])})
        played.append(play(rng, part, counts, after | earlier[-1], is_again and not earlier[-1]))
    return [event for events in played for event in events]


def in_some_order(rng, events):
    done = []
    while ready := [it for it in events if it not in done and it.after <= {*done}]:
        done.append(rng.choice(ready))
    return done


def paired_parts(tree, other):
    """Those of two trees of one shape."""
    yield tree, other
    for key in "parts", "choice":
        for pair in zip(tree.get(key, ()), other.get(key, ()), strict=True):
            yield from paired_parts(*pair)
    for key in "loop", "back":
        if tree.get(key):
            yield from paired_parts(tree[key], other[key])
