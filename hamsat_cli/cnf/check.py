"""Checking an assignment against the formula as the user gave it."""

from hamsat_cli.cnf.assignment import Assignment
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.cnf.formula import Formula
from hamsat_cli.errors import HamsatError


def first_unsatisfied(formula: Formula, assignment: Assignment) -> tuple[int, list[int]] | None:
    """The number and literals of the first clause that some completion would leave false."""
    start = number = 0
    while True:
        start, passed = assignment.find_unsatisfied(formula.numbers, start)
        if start == len(formula.numbers):
            return None
        number += passed
        clause = formula.clause_at(start)
        if set(clause).isdisjoint(-literal for literal in clause):
            return number, clause
        start, number = start + len(clause) + 1, number + 1


def checked_model(
    formula: Formula, clauses: Clauses, values: bytes, rest: Assignment | None = None
) -> Assignment:
    """An engine's values as a model of the formula. Every model takes this way out.

    Variables that the engine did not see take their value from `rest`, or else are false.
    """
    if len(values) != clauses.variable_count:
        raise HamsatError("internal error: an engine's model has the wrong length")
    model: Assignment = (rest or Assignment(False)).completed(clauses.variables, values)
    if wrong := first_unsatisfied(formula, model):
        raise HamsatError(f"internal error: an engine's model leaves clause {wrong[0] + 1} false")
    return model
