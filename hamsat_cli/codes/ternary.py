"""Ternary covering codes under the directed distance (Kutzkov and Scheder 2010, Lemma 10).

The distance from a word to a target is the sum over positions of (target - word) mod 3.
"""

from functools import cache
from typing import NamedTuple

from hamsat_cli.buffers import IntArray
from hamsat_cli.codes.set_cover import GreedyCover

LONGEST_BLOCK = 8
LARGEST_BLOCK_RADIUS = 3


class TernaryBlock(NamedTuple):
    length: int
    radius: int
    words: tuple[int, ...]  # Bit i marks a one at position i, and bit length + i a two.


class Split(NamedTuple):
    """The smallest direct sum of blocks for some length and radius."""

    size: int
    first: TernaryBlock


@cache
def block(length: int, radius: int) -> TernaryBlock:
    ball = [(0, 0)]  # Each offset with its distance.
    for position in range(length):
        steps = (0, 1 << position, 1 << (length + position))
        ball = [
            (offset | step, distance + extra)
            for offset, distance in ball
            for extra, step in enumerate(steps)
            if distance + extra <= radius
        ]
    offsets = IntArray("i", (offset for offset, _ in ball))
    return TernaryBlock(length, radius, tuple(GreedyCover(length, offsets, True).words()))


@cache
def best_split(length: int, radius: int) -> Split:
    """The code is `first`, followed by the best split of what length and radius are left."""
    firsts = (
        block(first_length, first_radius)
        for first_length in range(1, min(length, LONGEST_BLOCK if radius else 1) + 1)
        for first_radius in range(min(radius, LARGEST_BLOCK_RADIUS) + 1)
    )
    return min(
        Split(len(first.words) * size(length - first.length, radius - first.radius), first)
        for first in firsts
    )


def size(length: int, radius: int) -> int:
    return best_split(length, radius).size if length else 1
