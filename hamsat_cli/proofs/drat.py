"""Rewriting a binary DRAT proof in the user's variable numbers, as binary or as text."""

import cython
from cython.cimports.hamsat_cli.native import Bytes, Ints, Text, write_decimal

from hamsat_cli.buffers import zeros
from hamsat_cli.errors import HamsatError


@cython.final
@cython.cclass
class ProofTranslator:
    """A binary step is `a` or `d`, literals as 2 * variable + negated in base 128, and a 0."""

    refuted = cython.declare(cython.bint, visibility="readonly")  # The empty clause was added.
    in_step = cython.declare(cython.bint, visibility="readonly")
    variables: Ints
    binary: cython.bint
    adding_nothing: cython.bint
    number: cython.ulonglong
    shift: cython.int
    out: Bytes
    end: cython.Py_ssize_t

    def __init__(self, variables: Ints, binary: bool) -> None:
        self.variables = variables
        self.binary = binary
        self.out = zeros("B", 0)

    def translate(self, piece: Text) -> bytes:
        """Translate the next piece. Nothing is written after the empty clause."""
        if self.out.shape[0] < 12 * piece.shape[0]:
            self.out = zeros("B", 12 * piece.shape[0])
        self.end = 0
        valid: cython.bint = True
        with cython.nogil:
            for index in range(piece.shape[0]):
                if valid and not self.refuted:
                    valid = self.take(piece[index])
        if not valid:
            raise HamsatError("internal error: the engine's proof is not binary DRAT")
        return bytes(self.out[: self.end])

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def put(self, byte: cython.int) -> cython.void:
        self.out[self.end] = byte
        self.end += 1

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def take(self, byte: cython.ulonglong) -> cython.bint:
        if not self.in_step:
            self.in_step = True
            self.adding_nothing = byte == ord("a")
            if self.binary or byte == ord("d"):
                self.put(byte)
            if not self.binary and byte == ord("d"):
                self.put(ord(" "))
            return self.adding_nothing or byte == ord("d")
        self.number |= (byte & 127) << self.shift
        self.shift += 7
        if byte >= 128:
            return self.shift < 35
        number: cython.long = self.number
        self.number = self.shift = 0
        if number == 0:
            self.in_step, self.refuted = False, self.adding_nothing
            self.write(0)
        elif 1 <= number >> 1 <= self.variables.shape[0]:
            self.adding_nothing = False
            self.write(2 * self.variables[(number >> 1) - 1] + (number & 1))
        else:
            return False
        return True

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def write(self, number: cython.int) -> cython.void:
        if self.binary:
            while number >= 128:
                self.put(number & 127 | 128)
                number >>= 7
            self.put(number)
        else:
            literal = -(number >> 1) if number & 1 else number >> 1
            self.end += write_decimal(cython.address(self.out[self.end]), literal)
            self.put(ord(" ") if number else ord("\n"))
