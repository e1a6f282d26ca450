"""The short binary covering codes that long ones are put together from."""

import json
import math
import os
from functools import cache
from typing import Any, NamedTuple

from hamsat_cli.buffers import IntArray
from hamsat_cli.codes.coverage import is_acceptable, span_covers, words_cover
from hamsat_cli.codes.set_cover import GreedyCover
from hamsat_cli.codes.volume import volume
from hamsat_cli.errors import HamsatError, OptionError
from hamsat_cli.spelling import named

LONGEST_GREEDY = 16
LONGEST_RANDOM = 20
_MOST_CHECKS = 24

Digit = tuple[int, ...]


class Block(NamedTuple):
    """A code of `length` bits whose covering radius is at most `radius`.

    Its words are the XORs of one entry from each digit. A linear code has the digit (0, row)
    for each generator row; any other code is one digit that lists its words.
    """

    kind: str
    length: int
    radius: int
    digits: tuple[Digit, ...]
    glue: int | None = None  # A position that `is_acceptable`, if one is known.
    parts: "tuple[Block, ...]" = ()  # Those of an amalgam.

    @property
    def size(self) -> int:
        return math.prod(map(len, self.digits))


def linear(length: int, radius: int, rows: list[int], glue: int | None = None) -> Block:
    return Block("linear", length, radius, tuple((0, row) for row in rows), glue)


def amalgam(parts: tuple[Block, ...]) -> Block:
    """Linear blocks that share their glue position, which is the first here: a word is one of
    each, and they agree there. That saves a position and a bit for each block but one.

    A point's distances from the two halves of part i add up to at most 2 R_i + 1, of which the
    shared position gives 1. So for the whole they add up to at most 2 (R_1 + R_2 + ...) + 1, and
    one half is within the sum of the radii.
    """
    rows: list[int] = []
    shared = offset = 1
    for part in parts:
        glue, own = part.glue or 0, [row for _, row in part.digits]
        crossing = own.pop(next(index for index, row in enumerate(own) if row >> glue & 1))
        shared |= _without(crossing, glue) << offset
        rows += (_without(row ^ crossing * (row >> glue & 1), glue) << offset for row in own)
        offset += part.length - 1
    digits = tuple((0, row) for row in (*rows, shared))
    return Block("amalgam", offset, sum(part.radius for part in parts), digits, None, parts)


def _without(row: int, position: int) -> int:
    return row % (1 << position) | row >> (position + 1) << position


def repetition(length: int) -> Block:
    """Every word is within half its length of all zeros or of all ones."""
    return Block(
        "repetition", length, length // 2, ((0, (1 << length) - 1),), 0 if length % 2 else None
    )


def single_word(length: int) -> Block:
    return Block("single word", length, length, ())


def hamming(checks: int) -> Block:
    """The perfect code whose check matrix has every non-zero column once."""
    columns = [column for column in range(1 << checks) if column.bit_count() > 1]
    rows = [column | 1 << (checks + index) for index, column in enumerate(columns)]
    return linear((1 << checks) - 1, 1, rows, glue=0)


@cache
def catalogue() -> tuple[Block, ...]:
    """The linear codes found by tools/find_linear_codes.py. A test proves that each covers."""
    with open(os.path.join(os.path.dirname(__file__), "catalogue.json")) as file:
        return tuple(map(linear_from_json, json.load(file)))


def linear_from_json(entry: dict[str, Any]) -> Block:
    rows = [int(row, 16) for row in entry["rows"].split()]
    return linear(entry["length"], entry["radius"], rows, entry.get("glue"))


@cache
def greedy(length: int, radius: int) -> Block:
    """Dantsin et al. 2002, Lemma 5."""
    _check_length("a greedy code", length, LONGEST_GREEDY)
    offsets = IntArray("i", (word for word in range(1 << length) if word.bit_count() <= radius))
    block = Block("greedy", length, radius, (tuple(GreedyCover(length, offsets).words()),))
    if not covers(block):
        raise HamsatError("internal error: a greedy code does not cover")
    return block


def random_block(length: int, radius: int, seed: int) -> Block:
    """Dantsin et al. 2002, Lemma 4: n 2^n / V(n, r) random words, drawn until they cover."""
    import random

    _check_length("a random code", length, LONGEST_RANDOM)
    source = random.Random(seed)
    draws = max(1, -(-(length << length) // volume(length, radius)))
    while True:
        words = sorted({source.getrandbits(length) for _ in range(draws)})
        if covers(block := Block("random", length, radius, (tuple(words),))):
            return block


def covers(block: Block) -> bool:
    if block.kind == "amalgam":
        known = set(catalogue())
        return all(part in known or can_be_glued(part) for part in set(block.parts))
    if block.kind == "linear":
        rows = [row for _, row in block.digits]
        checkable = 0 <= block.length - len(rows) <= _MOST_CHECKS
        return checkable and span_covers(block.length, block.radius, rows)
    if block.kind in ("greedy", "random"):
        return words_cover(block.length, block.radius, block.digits[0])
    return block in (repetition(block.length), single_word(block.length))


def can_be_glued(block: Block) -> bool:
    if block.glue is None or not covers(block):
        return False
    rows = [row for _, row in block.digits]
    return block.kind == "repetition" or is_acceptable(block.length, block.radius, rows, block.glue)


def _check_length(what: str, length: int, limit: int) -> None:
    if length > limit:
        raise OptionError(
            f"{what} of {length} bits is past the limit of {limit} bits a block; "
            f"split it into more {named('blocks')}"
        )
