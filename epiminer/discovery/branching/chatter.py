"""Telling a label that chatters from a step that is repeated."""

import numpy as np

from epiminer.discovery.layers.board import Board, Repeats

_LEAST_REPEATS = 0.2
"""For each first event. Fewer may be a loop's rounds, spread over a common label."""
_NEAR = 30
"""Events that lie this close to a layer's may be steps of its routine."""


def chatter_of(board: Board) -> tuple[Repeats, ...]:
    """The bursts of labels that repeat far from any layer as they do near one."""
    stream, found = board.setting.stream, []
    ends = np.array([-_NEAR - 1, len(stream.events) + _NEAR + 1])
    owned = np.sort(np.concatenate([ends, *(layer.places.ravel() for layer in board.layers)]))
    for repeats in board.repeats:
        (places, offsets), code = stream.places, stream.codes[repeats.label]
        own = places[offsets[code] : offsets[code + 1]]
        heads = np.delete(own, own.searchsorted(repeats.places))
        counts = np.bincount(heads.searchsorted(repeats.places), minlength=len(heads) + 1)[1:]
        is_near = owned[owned.searchsorted(heads - _NEAR)] <= heads + _NEAR
        far, near = counts[~is_near], counts[is_near]
        if len(far) and far.mean() >= max(near.sum() / max(2 * len(near), 1), _LEAST_REPEATS):
            found.append(repeats)
    return tuple(found)
