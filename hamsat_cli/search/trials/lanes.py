"""The interface of the bit-sliced loops, which vector_lanes.py gives in three builds."""

import cython
from cython.cimports.hamsat_cli.native import Word, WordPointer
from cython.cimports.hamsat_cli.search.trials.lanes import SchedulePointer


class LaneKernel:
    """Each bit of a vector is a lane: one centre, or one trial.

    Every 64 lanes have a random stream of their own, so results do not depend on the build.
    """

    def draw_centres(
        self, key: Word, planes: WordPointer, variable_count: cython.int
    ) -> cython.void:
        """Fill the planes of a batch of centres with random bits."""

    def sieve(self, planes: WordPointer, radius: cython.int, survivors: WordPointer) -> cython.void:
        """Mark the centres of a batch that were not seen to leave more than `radius` disjoint
        clauses false. The balls of the others hold no model."""

    def pass_lanes(self) -> cython.int:
        """How many trials one call of `run_ppz` makes."""

    def run_ppz(self, schedule: SchedulePointer, key: Word, first_lane: cython.int) -> cython.int:
        """The first successful trial of a pass, counted from `first_lane`, or -1."""

    def value(self, variable: cython.int, lane: cython.int) -> cython.bint:
        """A variable's value in a trial of the last pass."""
