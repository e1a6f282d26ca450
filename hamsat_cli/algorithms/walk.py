"""Our focused random walk: Schöning's, with flips that are less likely the more they break.

The two families of weights are those of Balint and Schöning 2012, "Choosing probability
distributions for stochastic local search and the role of make versus break".
"""

from functools import cached_property
from typing import Any

from hamsat_cli.algorithms.options import Options
from hamsat_cli.buffers import IntArray
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.runtime.plan import Plan, Runner

_FULL_WEIGHT = 1 << 26
_WEIGHT_COUNT = 32
_BASES = {4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}


def plan(clauses: Clauses, options: Options) -> Plan:
    return Walk(clauses, options.seed)


def flip_weights(clauses: Clauses) -> IntArray:
    """The weight of a flip, for each number of clauses that it breaks."""
    import os; b=float(os.environ.get("CB",0))
    if clauses.width <= 3:
        shape = [(1 + breaks / 0.9) ** -(b or 2.06) for breaks in range(_WEIGHT_COUNT)]
    else:
        base = b or _BASES.get(clauses.width, 5.4)
        shape = [base**-breaks for breaks in range(_WEIGHT_COUNT)]
    return IntArray("i", (max(1, round(_FULL_WEIGHT * share)) for share in shape))


class Walk(Plan):
    """A task is one try. There is no last one, so the walk never claims UNSAT."""

    unit = "trials"
    counters = ("trials", "flips")
    task_count = 2**62

    def __init__(self, clauses: Clauses, seed: int) -> None:
        super().__init__(clauses)
        self.seed = seed
        # Large formulas near the threshold need long tries; small ones lose nothing by restarts.
        n = clauses.variable_count
        self.parameters["steps"] = min(4 * n * n + 100 * len(clauses.literals), 2**40)

    @cached_property
    def rows(self) -> Any:
        from hamsat_cli.search.three_walk import build_rows

        return build_rows(self.clauses)

    def runner(self) -> Runner:
        common = self.clauses, self.seed, self.parameters["steps"], flip_weights(self.clauses)
        if self.clauses.shortest == self.clauses.width == 3:
            from hamsat_cli.search.three_walk import ThreeWalk

            return ThreeWalk(*common, self.rows)
        from hamsat_cli.search.cached_walk import CachedWalk

        return CachedWalk(*common)
