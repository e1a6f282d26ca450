"""The engine of `auto` for small random formulas, which it refutes far sooner than CDCL."""

from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.runtime.plan import Plan, Runner
from hamsat_cli.search.balls.ball_runner import BallRunner
from hamsat_cli.search.balls.centres import Centres
from hamsat_cli.search.lookahead.weighted_search import WeightedSearch


class Dpll(Plan):
    """One task: the whole cube."""

    task_count = 1

    def __init__(self, clauses: Clauses) -> None:
        super().__init__(clauses)
        self.ball_leaves = 2**clauses.variable_count

    def runner(self) -> Runner:
        centre = Centres(self.clauses.variable_count, 1)
        return BallRunner(WeightedSearch(self.clauses), centre, None)
