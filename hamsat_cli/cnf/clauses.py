"""A formula in the form that kernels search."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from hamsat_cli.buffers import IntArray, zeros
from hamsat_cli.cnf.formula import Formula
from hamsat_cli.cnf.normalise import (
    Sifter,
    all_satisfied,
    drop_unused_variables,
    index_occurrences,
    number_densely,
    signed_clauses,
)


class Clauses:
    """A formula without repeated literals, tautologies, repeated clauses or unused variables.

    Variable v, counted from 0, is the user's `variables[v]`; its literals are 2v and, negated,
    2v + 1. Clause c is `literals[starts[c] : starts[c + 1]]`. Nothing changes after
    construction, so threads share one copy.
    """

    def __init__(self, formula: Formula) -> None:
        self.literals = zeros("i", len(formula.numbers))
        self.starts = zeros("i", formula.clause_count + 1)
        self.variables = number_densely(formula.numbers, formula.highest_used, self.literals)
        self._sift(len(self.variables))
        self.variable_count: int = drop_unused_variables(self.literals, self.variables)
        del self.variables[self.variable_count :]

    @classmethod
    def of_literals(cls, literals: IntArray, most_clauses: int, variables: IntArray) -> "Clauses":
        """From clauses in this form, each closed by -1. Unused variables stay."""
        clauses = object.__new__(cls)
        clauses.literals, clauses.starts = literals, zeros("i", most_clauses + 1)
        clauses.variables, clauses.variable_count = variables, len(variables)
        clauses._sift(len(variables))
        return clauses

    def _sift(self, variable_count: int) -> None:
        sifter = Sifter(self.literals, self.starts, variable_count)
        self.count: int = sifter.count
        self.width: int = sifter.width
        self.shortest: int = sifter.shortest
        del sifter  # Its views pin the arrays' sizes.
        del self.starts[self.count + 1 :]
        del self.literals[self.starts[self.count] :]

    @property
    def has_empty_clause(self) -> bool:
        return self.count > 0 and self.shortest == 0

    @property
    def is_uniform(self) -> bool:
        """Whether nearly all clauses have the full width, as in random k-SAT."""
        return 50 * len(self.literals) >= 49 * self.width * self.count

    @cached_property
    def occurrences(self) -> tuple[IntArray, IntArray]:
        """(firsts, clauses): literal x is in `clauses[firsts[x] : firsts[x + 1]]`, ascending."""
        firsts = zeros("i", 2 * self.variable_count + 1)
        clauses = zeros("i", len(self.literals))
        index_occurrences(self.literals, self.starts, firsts, clauses)
        return firsts, clauses

    def are_satisfied_by(self, values: bytes) -> bool:
        return all_satisfied(self.literals, self.starts, values)

    def extended(self, added: Iterable[Sequence[int]]) -> "Clauses":
        """A copy with more clauses. They are written as `signed` gives them, and hold no variable
        twice."""
        copy = object.__new__(Clauses)
        copy.variables, copy.variable_count = self.variables, self.variable_count
        copy.literals, copy.starts = self.literals[:], self.starts[:]
        copy.width, copy.shortest = self.width, self.shortest
        for clause in added:
            copy.width, copy.shortest = (
                max(copy.width, len(clause)),
                min(copy.shortest, len(clause)),
            )
            copy.literals.extend([2 * abs(literal) - 2 + (literal < 0) for literal in clause])
            copy.starts.append(len(copy.literals))
        copy.count = len(copy.starts) - 1
        return copy

    def lengths(self) -> Iterator[int]:
        return map(int.__sub__, self.starts[1:], self.starts)

    def signed(self, start: int = 0, stop: int | None = None) -> Iterator[list[int]]:
        """The clauses as python-sat takes them, with variable v as v + 1."""
        return signed_clauses(
            self.literals, self.starts, start, self.count if stop is None else stop
        )

    def fingerprint(self) -> str:
        """A hash that is the same on every machine. Checkpoints store it."""
        import hashlib

        digest = hashlib.sha256(f"{self.variable_count} {self.count}\n".encode())
        for part in (self.variables, self.starts, self.literals):
            little_endian = part[:]
            if sys.byteorder == "big":
                little_endian.byteswap()
            digest.update(little_endian)
        return digest.hexdigest()
