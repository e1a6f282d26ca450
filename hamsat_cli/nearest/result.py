"""The answer to a closest-model query."""

from typing import NamedTuple

from hamsat_cli.algorithms.result import Result
from hamsat_cli.cnf.assignment import Assignment

OPTIMUM_FOUND = "OPTIMUM FOUND"
NONE_WITHIN_RADIUS = "NONE WITHIN RADIUS"


class Change(NamedTuple):
    variable: int
    name: str | None
    old: bool
    new: bool


class Repair(NamedTuple):
    distance: int
    changes: list[Change]
    model: list[int]


class NearestResult(Result):
    """`distance`, `changes` and `model` are those of the first of `repairs`.

    `lower_bound` is proved for every model. `clash` holds fixed literals that cannot hold together.
    """

    def __init__(self) -> None:
        super().__init__("nearest", 0)
        self.distance: int | None = None
        self.changes: list[Change] | None = None
        self.lower_bound = 0
        self.clash: list[int] = []
        self.found: list[tuple[list[Change], Assignment]] = []  # The repairs, in compact form.

    @property
    def repairs(self) -> list[Repair]:
        return [
            Repair(len(changes), changes, model.literals(1, self.variable_count))
            for changes, model in self.found
        ]
