"""A model to fall back on, and ever closer ones: the exact searches have none until they end.

It runs in a child process, and sends what `maxsat` does.
"""

from __future__ import annotations

import math
import os
import time
from random import Random
from typing import TYPE_CHECKING

from hamsat_cli.algorithms.portfolio import walk
from hamsat_cli.algorithms.portfolio.pysat_solvers import values_of
from hamsat_cli.nearest import oracle
from hamsat_cli.nearest.problem import Problem
from hamsat_cli.runtime.child import Send
from hamsat_cli.search.meter import Meter

MODULES = (*oracle.MODULES, *walk.MODULES)


def improve(problem: Problem, seconds: float, is_urgent: bool, send: Send) -> bool:
    solver = oracle.aimed_solver(problem.clauses, problem.fixed)
    solver.set_phases(list(problem.wishes()))
    if not solver.solve():
        return False
    send((oracle.NAME, 0, values_of(solver.get_model(), problem.clauses)))
    return True
