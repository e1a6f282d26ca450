"""Proof that a block code covers. A set of words is one integer, with a bit for each word."""

from collections.abc import Iterable, Sequence


def words_cover(length: int, radius: int, words: Iterable[int]) -> bool:
    members = bytearray((1 << length) // 8 + 1)
    for word in words:
        members[word >> 3] |= 1 << (word & 7)
    reached = int.from_bytes(members, "little")
    halves = _halves(length)
    for _ in range(min(radius, length)):
        inner = reached
        for bit in range(length):
            reached |= _translate(inner, 1 << bit, halves)
    return reached.bit_count() == 1 << length


def span_covers(length: int, radius: int, rows: Sequence[int]) -> bool:
    """Whether the linear code of a generator matrix [I | A] covers, with A in the low bits.

    It does if every syndrome is a sum of at most `radius` columns of the check matrix [A^T | I].
    """
    checks = length - len(rows)
    if any(row >> checks != 1 << index for index, row in enumerate(rows)):
        return False
    halves = _halves(checks)
    within = [1] * (radius + 1)  # within[w]: the sums of at most w of the columns so far.
    for column in [*(1 << bit for bit in range(checks)), *(row % (1 << checks) for row in rows)]:
        for weight in range(radius, 0, -1):
            within[weight] |= _translate(within[weight - 1], column, halves)
    return within[radius].bit_count() == 1 << checks


def _halves(length: int) -> list[int]:
    """For each bit, the set of words in which it is 0."""
    halves: list[int] = []
    for bit in range(length):
        halves = [half | half << (1 << bit) for half in halves] + [(1 << (1 << bit)) - 1]
    return halves


def _translate(members: int, offset: int, halves: list[int]) -> int:
    for bit, half in enumerate(halves):
        if offset >> bit & 1:
            members = (members & half) << (1 << bit) | members >> (1 << bit) & half
    return members
