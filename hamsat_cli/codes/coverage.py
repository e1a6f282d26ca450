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
    if not _is_systematic(checks, rows):
        return False
    return _sums(_columns(checks, rows), radius, _halves(checks))[radius].bit_count() == 1 << checks


def is_acceptable(length: int, radius: int, rows: Sequence[int], position: int) -> bool:
    """Whether every word's distances from the code words with a 0 at the position, and from those
    with a 1, add up to at most 2 * radius + 1 (Graham and Sloane 1985, "On the covering radius of
    codes"). One more check, on that position alone, tells the two halves apart."""
    checks = length - len(rows)
    if not (_is_systematic(checks, rows) and 0 <= position < length):
        return False
    columns, halves, norm = _columns(checks, rows), _halves(checks + 1), 2 * radius + 1
    columns[position] |= 1 << checks
    within, reached = _sums(columns, norm, halves), 0
    for near in range(norm + 1):
        reached |= within[near] & _translate(within[norm - near], 1 << checks, halves)
    return reached.bit_count() == 2 << checks


def _is_systematic(checks: int, rows: Sequence[int]) -> bool:
    return all(row >> checks == 1 << index for index, row in enumerate(rows))


def _columns(checks: int, rows: Sequence[int]) -> list[int]:
    return [*(1 << bit for bit in range(checks)), *(row % (1 << checks) for row in rows)]


def _sums(columns: list[int], most: int, halves: list[int]) -> list[int]:
    """For each w up to `most`, the set of the sums of at most w columns."""
    within = [1] * (most + 1)
    for column in columns:
        for weight in range(most, 0, -1):
            within[weight] |= _translate(within[weight - 1], column, halves)
    return within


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
