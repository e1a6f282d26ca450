"""Choosing between the two ball kernels."""

import os

from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.search import simd
from hamsat_cli.search.balls.subformula import Subformula

MOST_BIT_VARIABLES = 128
MOST_BIT_CLAUSES = 1024


def kernel_name(clauses: Clauses) -> str:
    """HAMSAT_KERNEL=general keeps small formulas on the general kernel too."""
    small = clauses.variable_count <= MOST_BIT_VARIABLES and clauses.count <= MOST_BIT_CLAUSES
    return "bit-vector" if small and os.environ.get("HAMSAT_KERNEL") != "general" else "general"


def new_subformula(clauses: Clauses) -> Subformula:
    if kernel_name(clauses) == "bit-vector":
        return simd.vector_kernel("balls.vector_subformula").BitSubformula(clauses)
    from hamsat_cli.search.balls.counted_subformula import CountedSubformula

    return CountedSubformula(clauses)
