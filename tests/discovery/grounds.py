"""Residuals to call the kernels on."""

import numpy as np

import epiminer
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.ground import Setting
from epiminer.discovery.layers.stream import stream_of


def board_of(data, **options):
    stream = stream_of(epiminer.read(data, **options), False, 0)
    stop = np.zeros(1, np.int64)
    return Board.empty(Setting(stream, 0.05, 32, np.random.default_rng(0), None, stop))


def planted(random, pattern, count=12, alphabet="abcd", longest=8):
    """Short random sequences, half of which hold the pattern."""
    sequences = []
    for number in range(count):
        sequence = list(random.choice(list(alphabet), random.integers(len(pattern), longest + 1)))
        places = np.sort(random.permutation(len(sequence))[: len(pattern)])
        for place, label in zip(places, pattern, strict=True) if number % 2 else ():
            sequence[place] = label
        sequences.append("".join(sequence))
    return sequences
