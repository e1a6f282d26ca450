"""The input, and the formulas that checked reasoning has made of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from operator import neg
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
        tautologies."""
        numbers = {variable: index for index, variable in enumerate(self.clauses.variables, 1)}
        numbers |= {-variable: -index for variable, index in numbers.items()}
        proper = (c for c in self._formula if set(c).isdisjoint(map(neg, c)))
        return frozenset(frozenset(map(numbers.__getitem__, clause)) for clause in proper)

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
