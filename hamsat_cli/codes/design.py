"""Choosing the blocks of a binary covering code."""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from hamsat_cli.codes import blocks
from hamsat_cli.codes.blocks import Block
from hamsat_cli.codes.direct_sum import DirectSum

_LONGEST_PIECE = 200
# The lengths up to 13, with radii, at which a greedy code beats our best linear one.
_GREEDY_SHAPES = ((10, 3), (11, 2), (12, 2), (13, 3))


def best_code(length: int, radius: int) -> DirectSum:
    """The smallest sum of known blocks. Long words are first cut into even pieces."""
    shapes = _pieces(length, radius).elements()
    chosen = [block for shape in shapes for block in _best_piece(*shape)[1]]
    return DirectSum(sorted(chosen, key=lambda block: (-block.length, block.radius)))


def best_code_bits(length: int, radius: int) -> float:
    """log2 of its size."""
    return sum(count * _best_piece(*shape)[0] for shape, count in _pieces(length, radius).items())


def _pieces(length: int, radius: int) -> Counter[tuple[int, int]]:
    count = 1 if radius >= length // 2 else -(-length // _LONGEST_PIECE)
    return Counter(zip(_shares(length, count), _shares(radius, count), strict=True))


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
def _best_piece(length: int, radius: int) -> tuple[float, tuple[Block, ...]]:
    """log2 of the least size, and the blocks: one amalgam, beside any that cannot be glued."""
    if radius >= length:
        return 0, (blocks.single_word(length),) * (length > 0)
    if radius >= length // 2:
        return 1, (blocks.repetition(length),)
    if radius == 0:
        return length, (blocks.repetition(1),) * length
    if (length, radius) in _GREEDY_SHAPES:
        alone = blocks.greedy(length, radius)
        if math.log2(alone.size) < 1 + _best_split(length - 1, radius)[0]:
            return math.log2(alone.size), (alone,)
    bits, shares = _best_split(length - 1, radius)
    glued = tuple(share.block for share in shares if share.is_glued)
    whole = blocks.amalgam(glued) if len(glued) > 1 else (*glued, blocks.repetition(1))[0]
    return 1 + bits, (whole, *(share.block for share in shares if not share.is_glued))


class _Share(NamedTuple):
    """What a block adds to a piece. A glued one has a position and a bit in common with it."""

    length: int
    radius: int
    bits: float
    is_glued: bool
    block: Block


@cache
def _candidates() -> list[_Share]:
    linear = [*blocks.catalogue(), *map(blocks.hamming, range(3, 8)), blocks.repetition(3)]
    greedy = [blocks.greedy(*shape) for shape in _GREEDY_SHAPES]
    glued = [(True, block) for block in linear if block.glue is not None]
    apart = [block for block in linear if block.glue is None] + greedy + [blocks.repetition(1)]
    return [
        _Share(block.length - shared, block.radius, math.log2(block.size) - shared, shared, block)
        for shared, block in (*glued, *((False, block) for block in apart))
    ]


@cache
def _best_split(length: int, radius: int) -> tuple[float, tuple[_Share, ...]]:
    """The shares that fill the length with the fewest bits: an unbounded knapsack."""
    least = math.inf if length else 0
    best: tuple[_Share, ...] = ()
    for share in _candidates():
        if share.length <= length and share.radius <= radius:
            rest_bits, rest = _best_split(length - share.length, radius - share.radius)
            if share.bits + rest_bits < least - 1e-9:
                least, best = share.bits + rest_bits, (share, *rest)
    return least, best
