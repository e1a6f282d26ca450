"""Choosing the blocks of a binary covering code."""

import math
from collections.abc import Callable
from functools import cache

from hamsat_cli.codes import blocks
from hamsat_cli.codes.blocks import Block
from hamsat_cli.codes.direct_sum import DirectSum

_LONGEST_PIECE = 200
# The lengths up to 13, with radii, at which a greedy code beats our best linear one.
_GREEDY_SHAPES = ((10, 3), (11, 2), (12, 2), (13, 3))


def best_code(length: int, radius: int) -> DirectSum:
    """The smallest direct sum of known blocks. Long words are first cut into even pieces."""
    pieces = 1 if radius >= length // 2 else -(-length // _LONGEST_PIECE)
    shapes = zip(_shares(length, pieces), _shares(radius, pieces), strict=True)
    chosen = [block for shape in shapes for block in _best_split(*shape)[1]]
    return DirectSum(sorted(chosen, key=lambda block: (-block.length, block.radius)))


def lemma_6_code(
    length: int, radius: int, count: int, build: Callable[[int, int], Block] = blocks.greedy
) -> DirectSum:
    """Lemma 6 of Dantsin et al. 2002: `count` blocks, each of radius floor(radius / count).

    Where `count` does not divide the length, the last blocks are one bit shorter.
    """
    lengths = _shares(length, min(count, length)) if length else []
    built = {size: build(size, min(size, radius // count)) for size in dict.fromkeys(lengths)}
    return DirectSum(built[size] for size in lengths)


def _shares(total: int, count: int) -> list[int]:
    share, larger = divmod(total, count)
    return [share + 1] * larger + [share] * (count - larger)


@cache
def _candidates() -> list[tuple[float, Block]]:
    linear = [*blocks.catalogue(), *map(blocks.hamming, range(3, 8))]
    repetitions = [blocks.repetition(length) for length in range(1, 16, 2)]
    greedy = [blocks.greedy(*shape) for shape in _GREEDY_SHAPES]
    known = [*linear, *repetitions, blocks.single_word(1), *greedy]
    return [(math.log2(block.size), block) for block in known]


@cache
def _best_split(length: int, radius: int) -> tuple[float, tuple[Block, ...]]:
    """log2 of the smallest product of block sizes, and its blocks: an unbounded knapsack."""
    if radius >= length:
        return 0, (blocks.single_word(length),) * (length > 0)
    if radius >= length // 2:
        return 1, (blocks.repetition(length),)
    if radius == 0:
        return length, (blocks.repetition(1),) * length
    least = math.inf
    best: tuple[Block, ...] = ()
    for bits, block in _candidates():
        if block.length <= length and block.radius <= radius:
            rest_bits, rest = _best_split(length - block.length, radius - block.radius)
            if bits + rest_bits < least - 1e-9:
                least, best = bits + rest_bits, (block, *rest)
    return least, best
