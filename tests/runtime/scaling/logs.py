"""Small logs in several files, and the parts that a command would get of them."""

import random
from contextlib import contextmanager

from epiminer.commands.request import Command, Request
from epiminer.core.options.reading import Reading
from epiminer.core.options.scaling import Scaling
from epiminer.core.options.stages import Running
from epiminer.core.plugin_system.registry import Registry
from epiminer.runtime.scaling.sampling import sample_of

COMMAND = Command("test", (Scaling, Reading, Running), one_sequence_is_fine=True)


@contextmanager
def parts_of(data, plugin=None, **options):
    with Request(COMMAND, Registry.of(plugin), options).parts(data) as parts:
        yield parts


def sampled(data, most_events, seed=0, **options):
    with parts_of(data, **options) as parts:
        return sample_of(parts, most_events, seed)


def order(rng):
    events = ["order", rng.choice(["card", "invoice"]), "pack", "ship"]
    events += ["return"] * (rng.random() < 0.3)
    events.insert(rng.randrange(len(events)), f"note {rng.randrange(12)}")
    return events


def write_orders(folder, sizes, seed=0):
    """A file of so many cases for each size. In time, the files' cases are mixed."""
    rng, paths = random.Random(seed), []
    for number, size in enumerate(sizes):
        rows = ["case,event,time"]
        for case in range(size):
            time = rng.randrange(10**6)
            for event in order(rng):
                rows.append(f"{number}-{case},{event},{(time := time + rng.randint(1, 90))}")
        paths.append(folder / f"{number}.csv")
        paths[-1].write_text("\n".join(rows))
    return paths


def cases(database):
    return dict(zip(database.ids, database, strict=True))
