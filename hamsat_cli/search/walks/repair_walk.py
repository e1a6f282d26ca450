"""Local search for a close model: a greedy descent on the cost of the changes plus the weight of
the false clauses, which grows whenever the descent is stuck (after Morris 1993, "The breakout
method for escaping from local minima")."""

import cython
from cython.cimports.hamsat_cli.native import Bytes, Ints, Text
from cython.cimports.hamsat_cli.search.randomness import draw, scale
from cython.cimports.hamsat_cli.search.walks.scoring_walker import NO_VARIABLE, ScoringWalker
from cython.cimports.hamsat_cli.search.walks.summing_walker import true_count

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses

_UNIT = cython.declare(cython.const[cython.int], 2)  # What a change costs, in steps of weight.
_DECAY = cython.declare(cython.const[cython.int], 30)  # Rises of weight for each fall.
_MOST_WEIGHT = cython.declare(cython.const[cython.int], 1 << 29)


@cython.final
@cython.cclass
class RepairWalk(ScoringWalker):
    """Besides its clauses' part, a variable's score holds what its flip saves or costs."""

    target: Text
    costs: Ints
    step: cython.int  # By which a clause's weight changes.
    heavy: Ints  # The clauses that are above their first weight.
    heavy_count: cython.int
    rises: cython.int
    cost: cython.longlong
    least_cost: cython.longlong
    closest: Bytes

    def __init__(self, clauses: Clauses, target: bytes, costs: dict[int, int]) -> None:
        ScoringWalker.__init__(self, clauses, 0, 0)
        self.target = target
        self.costs = scratch("i", self.variable_count)
        variable: cython.int
        for variable, cost in costs.items():
            self.costs[variable] = _UNIT * cost
        self.step = max(1, sum(costs.values()) // max(len(costs), 1))
        self.heavy = scratch("i", clauses.count)
        self.closest = scratch("B", self.variable_count + 1)

    def closest_from(self, start: Text, steps: cython.long) -> bytes | None:
        """The closest model that it comes by."""
        self.values[: start.shape[0]] = start
        self.least_cost = -1
        with cython.nogil:
            self.begin()
            for _ in range(steps):
                self.take_step()
        return None if self.least_cost < 0 else bytes(self.closest[: self.variable_count])

    @cython.cfunc
    @cython.nogil
    def begin(self) -> cython.void:
        self.cost = self.false_count = self.heavy_count = 0
        self.score_clauses(self.step)
        for variable in range(self.variable_count):
            is_changed: cython.int = self.values[variable] != self.target[variable]
            self.cost += self.costs[variable] * is_changed
            self.raise_score(variable, self.costs[variable] * (2 * is_changed - 1))

    @cython.cfunc
    @cython.nogil
    def take_step(self) -> cython.void:
        if self.false_count == 0 and not 0 <= self.least_cost <= self.cost:
            self.least_cost = self.cost
            self.closest[:] = self.values
        variable = self.best_variable()
        if variable == NO_VARIABLE and self.false_count:
            self.reweigh()
            return
        if variable == NO_VARIABLE:  # A model that no single flip improves.
            variable = self.random_change()
        is_changed: cython.int = self.values[variable] != self.target[variable]
        self.cost += self.costs[variable] * (1 - 2 * is_changed)
        self.flip(variable)

    @cython.cfunc
    @cython.nogil
    def random_change(self) -> cython.int:
        """Most likely a variable that differs from the target."""
        variable: cython.int = 0
        for _ in range(100):
            variable = scale(draw(cython.address(self.random)), self.variable_count)
            if self.costs[variable] and self.values[variable] != self.target[variable]:
                break
        return variable

    @cython.cfunc
    @cython.nogil
    def reweigh(self) -> cython.void:
        for place in range(self.false_count):
            clause = self.false_clauses[place]
            if self.weights[clause] == self.step:
                self.heavy[self.heavy_count] = clause
                self.heavy_count += 1
            if self.weights[clause] < _MOST_WEIGHT:
                self.weights[clause] += self.step
                self.raise_scores(clause, self.step)
        self.rises += 1
        if self.rises >= _DECAY:
            self.rises = 0
            self.decay()

    @cython.cfunc
    @cython.nogil
    def decay(self) -> cython.void:
        """True clauses lose weight again, so that the changes keep their say."""
        kept: cython.int = 0
        for place in range(self.heavy_count):
            clause = self.heavy[place]
            if true_count(self.states[clause]):
                self.weights[clause] -= self.step
            if true_count(self.states[clause]) == 1:
                self.raise_score(self.states[clause] >> 32, self.step)
            self.heavy[kept] = clause
            kept += self.weights[clause] > self.step
        self.heavy_count = kept
