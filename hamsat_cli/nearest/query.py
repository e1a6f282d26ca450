"""One run of `nearest`, from the formula and the target to the result."""

from bisect import bisect_left
from collections.abc import Callable
from copy import copy
from typing import NamedTuple

from hamsat_cli.algorithms.job import timed
from hamsat_cli.algorithms.options import Options, check_integer
from hamsat_cli.algorithms.result import SATISFIABLE, UNSATISFIABLE
from hamsat_cli.algorithms.run import describe
from hamsat_cli.cnf.assignment import Assignment
from hamsat_cli.cnf.check import checked_model
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.cnf.formula import Formula
from hamsat_cli.errors import HamsatError
from hamsat_cli.nearest.contest import Contest
from hamsat_cli.nearest.maxsat import CADICAL_NAME, find_clash
from hamsat_cli.nearest.result import NONE_WITHIN_RADIUS, OPTIMUM_FOUND, Change, NearestResult
from hamsat_cli.runtime.child import Child
from hamsat_cli.runtime.control import Control
from hamsat_cli.runtime.cores import usable_cores


class Question(NamedTuple):
    formula: Formula
    target: Assignment
    fixed: list[int]


class Limits(NamedTuple):
    radius: int | None = None
    top: int = 1
    time_limit: float | None = None
    threads: int | None = None

    def checked(self) -> "Limits":
        check_integer("radius", self.radius, 0)
        check_integer("top", self.top, 1, optional=False)
        Options(time_limit=self.time_limit, threads=self.threads).checked()
        return self


def run(load: Callable[[], Question], limits: Limits, control: Control) -> NearestResult:
    result = NearestResult()
    result.parameters = {"radius": limits.radius, "top": limits.top}
    result.statistics["nodes"] = 0
    control.supervise(lambda: _answer(load(), limits, control, result))
    return copy(result)  # Abandoned work may still write to the original.


def _answer(question: Question, limits: Limits, control: Control, result: NearestResult) -> None:
    """Each repair is the closest model that contains none of the earlier repairs."""
    formula, threads = question.formula, limits.threads or usable_cores()
    result.variable_count = formula.variable_count
    if question.fixed:
        formula = formula.with_clauses([literal] for literal in question.fixed)
    while len(result.found) < limits.top:
        contest = Contest(Clauses(formula), question.target, limits.radius)
        first = not result.found
        if first:
            with_fixed = ", with the fixed choices as clauses" * bool(question.fixed)
            control.listener.note(describe(formula, contest.clauses) + with_fixed)
        with timed(result):
            contest.run(threads, control)
        result.statistics["nodes"] += contest.nodes
        if contest.values is not None and (first or contest.is_optimal):
            result.found = [*result.found, _repair(formula, question.target, contest)]
        if first:
            _conclude(question, contest, control, result)
        elif not contest.settled:
            control.listener.warn("stopped before the list of repairs was complete")
        if not contest.is_optimal or contest.distance == 0:
            return
        if len(result.found) < limits.top:
            changes = result.found[-1][0]
            formula = formula.with_clauses(
                [[c.variable if c.old else -c.variable for c in changes]]
            )


def _repair(
    formula: Formula, target: Assignment, contest: Contest
) -> tuple[list[Change], Assignment]:
    values = contest.values or b""
    model = checked_model(formula, contest.clauses, values, target)
    variables = [contest.clauses.variables[index] for index in contest.changed(values)]
    if len(variables) != contest.distance:
        raise HamsatError("internal error: a model is not at the distance that its engine claims")
    return [Change(v, formula.name_of(v), v in target, v in model) for v in variables], model


def _conclude(
    question: Question, contest: Contest, control: Control, result: NearestResult
) -> None:
    result.engine, result.lower_bound = contest.engine, contest.lower_bound
    if result.found:
        changes, model = result.found[0]
        status = OPTIMUM_FOUND if contest.is_optimal else SATISFIABLE
        result.conclude(status, changes=changes, assignment=model, distance=len(changes))
    elif contest.is_refuted or contest.lower_bound > contest.clauses.variable_count:
        result.conclude(UNSATISFIABLE)
        result.clash = _clash(question, control) if question.fixed else []
    elif contest.settled:
        result.conclude(NONE_WITHIN_RADIUS)


def _clash(question: Question, control: Control) -> list[int]:
    fixed = dict.fromkeys(question.fixed)
    clauses = Clauses(question.formula)
    dense: dict[int, int] = {}
    for literal in fixed:
        index = bisect_left(clauses.variables, abs(literal))
        if abs(literal) in clauses.variables[index : index + 1]:
            dense[index + 1 if literal > 0 else -index - 1] = literal
        elif -literal in fixed:
            return [literal, -literal]
    clash = Child(
        CADICAL_NAME, lambda _: find_clash(clauses, list(dense)), control, ["pysat.solvers"]
    ).wait()
    return [dense[literal] for literal in clash]
