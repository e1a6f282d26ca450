"""Every engine that can race. The schedule picks from this table, and the race runs any entry."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from hamsat_cli.algorithms.portfolio.profile import Profile

if TYPE_CHECKING:
    from hamsat_cli.algorithms.portfolio.turn import Turn, Verdict
    from hamsat_cli.cnf.clauses import Clauses
    from hamsat_cli.search.meter import Meter


class Role(Enum):
    """What an engine can conclude, and so how the schedule uses it."""

    WALK = auto()  # Finds models and never refutes. Its meter counts flips.
    REASONING = auto()  # Soon settles the formula, derives clauses or gives up. It counts ticks.
    TREE = auto()  # Decides, on any number of cores. It counts ticks.
    CDCL = auto()  # Decides, on one core. It counts conflicts.


class Engine(NamedTuple):
    name: str
    role: Role
    function: str  # "module:name" in this package. It takes a Turn and returns a Verdict.
    applies: Callable[[Profile], bool] = lambda _: True  # Whether it is worth trying in a race.
    proofs: tuple[str, ...] = ()  # The formats that it can write.
    needs_process: bool = False  # It holds the GIL, or cannot be interrupted.
    flip_cost: float = 1  # Of a WALK, against `Profile.flips`.
    ticks: int = 0  # The budget of REASONING in a race. An engine spends little of it in vain.
    sampler: str = ""  # For a TREE, like `function`: from a sample, the ticks of the whole search.

    @property
    def decides(self) -> bool:
        return self.role in (Role.TREE, Role.CDCL)

    def load(self) -> Callable[[Turn], Verdict]:
        return _load(self.function)

    def forecast(self, clauses: Clauses, sample: Meter) -> float:
        return _load(self.sampler)(clauses, sample)


def _load(function: str) -> Callable[..., Any]:
    module, _, name = function.partition(":")
    return getattr(import_module(f"{__package__}.{module}"), name)


def _has_clauses_to_satisfy(profile: Profile) -> bool:
    return not profile.clauses.has_empty_clause


def _may_have_structure(profile: Profile) -> bool:
    return _has_clauses_to_satisfy(profile) and not profile.looks_random


def _may_gain_from_weights(profile: Profile) -> bool:
    is_wide = profile.is_small and profile.clauses.width >= 5
    return _has_clauses_to_satisfy(profile) and (is_wide or not profile.looks_random)


def _is_small(profile: Profile) -> bool:
    return _has_clauses_to_satisfy(profile) and profile.is_small


_DRAT = ("drat", "sr")  # An SR checker reads DRAT steps too.

# Within a role, in the order in which they are tried.
ENGINES = (
    Engine("walk", Role.WALK, "walk:run", _has_clauses_to_satisfy, flip_cost=1.3),
    Engine("weighting", Role.WALK, "weighting:run", _may_gain_from_weights, flip_cost=3),
    Engine("gauss", Role.REASONING, "reasoning:gauss", _may_have_structure, ticks=15_000_000),
    Engine(
        "counting", Role.REASONING, "reasoning:counting", _may_have_structure, ticks=300_000_000
    ),
    Engine(
        "symmetry",
        Role.REASONING,
        "reasoning:symmetry",
        _may_have_structure,
        proofs=("sr",),
        ticks=300_000_000,
    ),
    Engine("lookahead", Role.TREE, "lookahead:run", _is_small, _DRAT, sampler="lookahead:forecast"),
    Engine("kissat", Role.CDCL, "pysat_solvers:kissat", needs_process=True),
    Engine("cadical", Role.CDCL, "pysat_solvers:cadical", proofs=_DRAT, needs_process=True),
)


def named(name: str) -> Engine:
    return next(engine for engine in ENGINES if engine.name == name)


def with_role(role: Role, proof_format: str | None) -> list[Engine]:
    """If a proof is wanted, those that can write one come first."""
    engines = (engine for engine in ENGINES if engine.role is role)
    return sorted(engines, key=lambda engine: proof_format is not None and not engine.proofs)
