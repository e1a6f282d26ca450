"""The input, and the formulas that checked reasoning has made of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import compress, count, repeat
from operator import neg, not_
from typing import TYPE_CHECKING

from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.cnf.formula import Formula

if TYPE_CHECKING:
    from hamsat_cli.structure.finding import Finding, Premises


class Derivation:
    """Its clauses are satisfiable if the input is, and their models are models of the input."""

    def __init__(self, formula: Formula, clauses: Clauses) -> None:
        self.clauses = clauses
        self.reasons: tuple[str, ...] = ()
        self.proofs = frozenset({"drat", "sr"})  # The formats in which its steps can be written.
        self._formula = formula

    @cached_property
    def premises(self) -> Premises:
        """What certificates are checked against: the user's own clauses, renumbered, without the
        tautologies. Only those hold a variable that has no number."""
        numbers = {variable: index for index, variable in enumerate(self.clauses.variables, 1)}
        numbers |= {-variable: -index for variable, index in numbers.items()}
        given = self._formula.numbers
        literals = list(map(numbers.get, given, repeat(0)))
        ends = list(compress(count(), map(not_, given)))
        places = map(slice, [0, *(end + 1 for end in ends)], ends)
        clauses = frozenset(map(frozenset, map(literals.__getitem__, places)))
        if len(clauses) == self.clauses.count == self._formula.clause_count:
            return clauses
        return frozenset(clause for clause in clauses if clause.isdisjoint(map(neg, clause)))

    def proof_lines(self) -> Iterator[bytes]:
        return iter(())


class Step(Derivation):
    """What a finding makes of an earlier derivation. Its certificate must have passed."""

    def __init__(
        self,
        before: Derivation,
        engine: str,
        finding: Finding,
        lines: Callable[[], Iterable[bytes]] | None,
    ) -> None:
        """`lines` gives the finding's steps in SR, if the engine can write them."""
        self.clauses = before.clauses.extended(finding.added)
        self.reasons = (*before.reasons, f"{engine}: {finding.reason}")
        self.proofs = before.proofs & ({"sr"} if lines else set())
        self._before = before
        self._finding = finding
        self._lines = lines

    @cached_property
    def premises(self) -> Premises:
        return self._before.premises.union(map(frozenset, self._finding.added))

    def proof_lines(self) -> Iterator[bytes]:
        assert self._lines
        yield from self._before.proof_lines()
        yield from self._lines()
