"""`prefix-partition` again, through the interface that any plugin has."""

import epiminer


class Restated(epiminer.Ranker):
    """The best split into a prefix and the rest."""

    name = "restated"

    def boosts(self, machine, context):
        for prefix in machine.states[1:-1]:
            yield epiminer.Boost(
                [t for t in machine.transitions if t.vertex in prefix and t.source & prefix],
                [t for t in machine.transitions if t.vertex not in prefix and t.source - prefix],
            )


@epiminer.hookimpl
def epiminer_rankers():
    return [Restated]
