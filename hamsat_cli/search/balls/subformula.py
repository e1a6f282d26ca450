"""What every ball search works on: the papers' F|l=1, seen from the centre of a ball."""

import cython
from cython.cimports.hamsat_cli.native import BytePointer, IntPointer

from hamsat_cli.cnf.clauses import Clauses


class Subformula:
    """A formula in which some variables are assigned; the rest keep the centre's value.

    This class is the interface. `CountedSubformula` serves any size and `BitSubformula` small
    ones; given the same calls they give the same answers. As in the papers, a clause has only
    its unassigned literals, and is *false* if it is false under the current values. `distance`
    counts the assigned variables that differ from the centre.
    """

    def __init__(self, clauses: Clauses) -> None:
        self.literals = clauses.literals
        self.starts = clauses.starts
        self.variable_count = clauses.variable_count
        self.clause_count = clauses.count
        self.distance = 0
        # A search's depth, and below it dgh-3SAT's probes or a double-ball search.
        self.level_count = self.variable_count + 8

    def start(self, centre: BytePointer) -> cython.void:
        """Unassign everything and take a new centre."""

    def move_centre(self, variable: cython.int) -> cython.void:
        """Flip one value of the centre. Only while nothing is assigned."""

    def save(self, level: cython.int) -> cython.void:
        """Remember the present state."""

    def restore(self, level: cython.int) -> cython.void:
        """Go back to a saved state. It stays saved; the states saved after it are lost."""

    def assign(self, literal: cython.int) -> cython.bint:
        """Make a literal true; False, and no change, if it was assigned false."""

    def propagate(self, radius: cython.int) -> cython.bint:
        """Assign unit clauses; False on an empty clause or a distance above the radius."""

    def is_refuted(self, literal: cython.int) -> cython.bint:
        """Whether the literal is assigned false."""

    def is_unit(self, literal: cython.int) -> cython.bint:
        """Whether an unassigned literal is all that is left of some clause."""

    def is_satisfied(self) -> cython.bint:
        """Whether no clause is false."""

    def has_empty_clause(self) -> cython.bint:
        """Whether all literals of some clause are assigned false."""

    def needs_more_than(self, flips: cython.int) -> cython.bint:
        """Whether more than `flips` false clauses without a shared variable are found.

        They are picked greedily and in order, first among those of at most two literals.
        """

    def shortest_false_clause(self) -> cython.int:
        """The first of the shortest false clauses, or -1."""

    def list_false_clauses(self, out: IntPointer) -> cython.int:
        """Write the false clauses in order, and return their number."""

    def list_literals(self, clause: cython.int, out: IntPointer) -> cython.int:
        """Write a clause's unassigned literals, and return their number.

        `out` needs room for one more.
        """

    def write_values(self, out: BytePointer) -> cython.void:
        """Write the current value of each variable."""
