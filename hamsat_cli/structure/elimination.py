"""Gaussian elimination modulo a small prime, which remembers how it came by each row."""

import cython
from cython.cimports.hamsat_cli.native import (
    BytePointer,
    Ints,
    Word,
    WordPointer,
    Words,
    lowest_bit,
)
from cython.cimports.hamsat_cli.search.meter import TICKS, Meter

from hamsat_cli.buffers import scratch

_NONE = cython.declare(cython.const[cython.int], -1)


def words_needed(rows: int, columns: int, prime: int) -> int:
    return rows * (1 + (columns + 1 + rows) // (64 if prime == 2 else 8))


@cython.final
@cython.cclass
class Matrix:
    """A row holds its coefficients, its right-hand side, and the multipliers under which the
    first rows add up to it. An entry is a bit modulo 2, and otherwise a byte.

    Invariant: the row `pivots[c]` has a 1 in column c, and only zeros before it.
    """

    prime: cython.int
    shift: cython.int  # log2 of the bits of an entry.
    row_count: cython.int
    column_count: cython.int
    stride: cython.Py_ssize_t
    words: Words
    pivots: Ints
    meter: Meter

    def __init__(self, rows: int, columns: int, prime: int, meter: Meter) -> None:
        self.prime, self.shift, self.meter = prime, 0 if prime == 2 else 3, meter
        self.row_count, self.column_count = rows, columns
        self.stride = words_needed(rows, columns, prime) // rows
        self.words = scratch("Q", rows * self.stride, is_stack=True)  # Much of it stays zero.
        self.pivots = scratch("i", columns + 1)
        self.pivots[:] = _NONE

    def set_row(self, row: cython.int, coefficients: dict[int, int], total: int) -> None:
        for column, coefficient in coefficients.items():
            self.put(row, column, coefficient % self.prime)
        self.put(row, self.column_count, total % self.prime)
        self.put(row, self.column_count + 1 + row, 1)

    def eliminate(self) -> int | None:
        """A row that says 0 = 1, if one turns up before the meter halts."""
        with cython.nogil:
            for row in range(self.row_count):
                self.insert(row)
                if self.pivots[self.column_count] != _NONE or self.meter.is_halted():
                    break
        return None if self.pivots[self.column_count] == _NONE else self.pivots[self.column_count]

    def reduce(self) -> None:
        """Clear each pivot's column from the other rows, unless the meter halts."""
        with cython.nogil:
            for lead in range(self.column_count - 1, -1, -1):
                if self.pivots[lead] != _NONE and not self.meter.is_halted():
                    self.clear_after(self.pivots[lead], lead)

    def pivot_rows(self) -> dict[int, int]:
        """By column."""
        return {c: self.pivots[c] for c in range(self.column_count) if self.pivots[c] != _NONE}

    def total(self, row: cython.int) -> int:
        return self.entry(row, self.column_count)

    def columns(self, row: cython.int) -> list[int]:
        return list(self.entries(row, 0, self.column_count))

    def multipliers(self, row: cython.int) -> dict[int, int]:
        first = self.column_count + 1
        return self.entries(row, first, first + self.row_count)

    def entries(self, row: cython.int, first: cython.int, stop: cython.int) -> dict[int, int]:
        """Those that are not zero, by their distance from `first`."""
        found = {}
        column = self.next_column(row, first)
        while column < stop:
            found[column - first] = self.entry(row, column)
            column = self.next_column(row, column + 1)
        self.meter.count(TICKS, self.stride // 8 + 8 * len(found))
        return found

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def row(self, row: cython.int) -> WordPointer:
        return cython.address(self.words[row * self.stride])

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def entry(self, row: cython.int, column: cython.long) -> cython.int:
        bit = column << self.shift
        return self.row(row)[bit >> 6] >> (bit & 63) & (255 if self.shift else 1)

    @cython.cfunc
    @cython.nogil
    def put(self, row: cython.int, column: cython.long, value: Word) -> cython.void:
        bit = column << self.shift
        self.row(row)[bit >> 6] |= value << (bit & 63)

    @cython.cfunc
    @cython.nogil
    def next_column(self, row: cython.int, first: cython.long) -> cython.int:
        """The first from there on whose entry is not zero, or one past all."""
        words, bit = self.row(row), first << self.shift
        index: cython.Py_ssize_t = bit >> 6
        word: Word = words[index] >> (bit & 63) << (bit & 63) if index < self.stride else 0
        while not word and index + 1 < self.stride:
            index += 1
            word = words[index]
        return (64 * index + lowest_bit(word) if word else 64 * self.stride) >> self.shift

    @cython.cfunc
    @cython.nogil
    def insert(self, row: cython.int) -> cython.void:
        """Subtract pivot rows until the row starts in a column without one, or says 0 = 0."""
        lead = self.next_column(row, 0)
        while lead <= self.column_count and self.pivots[lead] != _NONE:
            self.add_multiple(row, self.pivots[lead], self.prime - self.entry(row, lead), lead)
            lead = self.next_column(row, lead + 1)
        if lead <= self.column_count:
            inverse: cython.int = 1
            while inverse * self.entry(row, lead) % self.prime != 1:
                inverse += 1
            if inverse > 1:
                self.add_multiple(row, row, inverse - 1, lead)
            self.pivots[lead] = row

    @cython.cfunc
    @cython.nogil
    def clear_after(self, row: cython.int, lead: cython.int) -> cython.void:
        column = self.next_column(row, lead + 1)
        while column < self.column_count:
            if self.pivots[column] != _NONE:
                factor = self.prime - self.entry(row, column)
                self.add_multiple(row, self.pivots[column], factor, column)
            column = self.next_column(row, column + 1)

    @cython.cfunc
    @cython.nogil
    def add_multiple(
        self, row: cython.int, other: cython.int, factor: cython.int, lead: cython.long
    ) -> cython.void:
        """The other row has only zeros before `lead`."""
        first: cython.Py_ssize_t = lead << self.shift >> 6
        count = self.stride - first
        target, source = self.row(row) + first, self.row(other) + first
        if self.shift:
            add_bytes(target, source, 8 * count, factor, self.prime)
        else:
            for index in range(count):
                target[index] ^= source[index]
        self.meter.count(TICKS, 2 + (count << self.shift) // 20)


@cython.cfunc
@cython.nogil
def add_bytes(
    target: WordPointer,
    source: WordPointer,
    count: cython.Py_ssize_t,
    factor: cython.ushort,
    prime: cython.ushort,
) -> cython.void:
    """For primes below 16, a product with 2^16 / prime, rounded up, gives the exact quotient."""
    mine, theirs = cython.cast(BytePointer, target), cython.cast(BytePointer, source)
    reciprocal: cython.ushort = 65535 // prime + 1
    for index in range(count):
        total: cython.ushort = mine[index] + factor * theirs[index]
        quotient: cython.ushort = cython.cast(cython.uint, total) * reciprocal >> 16
        mine[index] = total - quotient * prime
