"""The one interface of all engines: `run(turn) -> Verdict`."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.runtime.control import Control
from hamsat_cli.runtime.plan import Counts
from hamsat_cli.search.meter import Meter

if TYPE_CHECKING:
    from hamsat_cli.algorithms.portfolio.derivation import Derivation
    from hamsat_cli.proofs.file import Draft


class Turn:
    """One run of one engine. It ends with a verdict soon after `meter` is halted, or has counted
    past its limit."""

    def __init__(
        self,
        clauses: Clauses,
        control: Control,
        meter: Meter,
        seed: int = 0,
        threads: int = 1,
        draft: Draft | None = None,
    ) -> None:
        self.clauses = clauses
        self.control = control
        self.meter = meter
        self.seed = seed
        self.threads = threads  # The schedule may raise it while the engine runs.
        self.draft = draft  # Where the proof goes, if one is wanted of this engine.
        self.status = ""  # A few words for the progress line, which the engine keeps up.
        self.copy = 0  # How many turns this engine had before, so that each can be different.
        self.derivation: Derivation | None = None  # How `clauses` came from the input.
        self.proof_pipe: int | None = None  # The way to the draft, from a child process.
        self.is_over = False  # It was halted, and its verdict is not wanted.

    def halt(self) -> None:
        self.is_over = True
        self.meter.halt()


class Verdict(NamedTuple):
    satisfiable: bool | None  # None if the engine gave up.
    values: bytes | None  # The model.
    work: Counts
    reason: str | None = None  # Why, in words for the user.
    derived: Derivation | None = None  # An easier formula, for the engines that come after.
    wants_more: bool = False  # It gave up for want of budget.
