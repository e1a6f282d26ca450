"""Kutzkov and Scheder 2010, "Using CSP to improve deterministic 3-SAT": Theorem 2.

Cover the cube with balls of radius n / (a + 1), and in each (IntersectingSearch):

- if two false clauses intersect, branch on the pair;
- otherwise, for m disjoint false clauses, cover their exact colourings with a ternary code of
  radius s, and run double-ball-search(F, word, s, r - m) from each word (DoubleBall).
"""

import math
from functools import cache
from typing import Any, NamedTuple

from hamsat_cli.algorithms.options import Options
from hamsat_cli.algorithms.papers.balls import BallPlan
from hamsat_cli.buffers import IntArray, zeros
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.codes import ternary
from hamsat_cli.search.balls.intersecting_search import IntersectingSearch
from hamsat_cli.search.balls.kernels import new_subformula

_A = (1 + math.sqrt(17)) / 2  # The largest root of x^2 - x - 4.
LARGEST_TUNED_RADIUS = 50  # With more flips left than this, the search takes s = 0.


def plan(clauses: Clauses, options: Options) -> BallPlan:
    n = clauses.variable_count
    return Ball3Sat(clauses, options, options.radius_or(math.floor(n / (_A + 1)), n))


class Ball3Sat(BallPlan):
    counters = (*BallPlan.counters, "double_balls")

    def leaves_of_one_ball(self) -> int:
        return most_leaves(self.radius)

    def ball_search(self, clauses: Clauses, formula: Any, radius: int, pruned: bool) -> Any:
        codes = ternary_codes(min(radius, LARGEST_TUNED_RADIUS))
        return IntersectingSearch(clauses, formula, radius, pruned, new_subformula(clauses), codes)


@cache
def double_ball_leaves(s: int, t: int) -> int:
    """L(s, t) of Proposition 8."""
    if s < 0 or t < 0:
        return 1
    case_2_3 = double_ball_leaves(s - 1, t) + double_ball_leaves(s, t - 2)
    case_2_4 = double_ball_leaves(s - 2, t) + double_ball_leaves(s, t - 1)
    return double_ball_leaves(s - 1, t) + 2 * max(case_2_3, case_2_4)


@cache
def best_covering(m: int, t: int) -> tuple[int, int]:
    """The least |C| L(s, t) for m disjoint clauses and a surplus of t, and its s."""
    return min((ternary.size(m, s) * double_ball_leaves(s, t), s) for s in range(m // 2 + 1))


@cache
def most_leaves(radius: int) -> int:
    """L(r): the worst of a short clause, both kinds of intersection, and disjoint clauses."""
    if radius <= 0:
        return 1
    if radius > LARGEST_TUNED_RADIUS:
        return 5 * 3**radius  # 3^m L(0, t) < 3^m 2^(t + 3), and each branching grows by under 3.
    cheap, expensive = most_leaves(radius - 1), most_leaves(radius - 2)
    disjoint = max(best_covering(m, radius - m)[0] for m in range(1, radius + 1))
    return max(cheap + 4 * expensive, 2 * cheap + expensive, disjoint)


class TernaryCodes(NamedTuple):
    """The choices above as flat tables, so that the kernel allocates nothing."""

    side: int
    radii: IntArray  # At m * side + t: s.
    first_blocks: IntArray  # At m * side + s: where the code's first block is in `blocks`.
    blocks: IntArray  # Four numbers each: length, radius, and its range of `words`.
    words: IntArray


@cache
def ternary_codes(radius: int) -> TernaryCodes:
    side = radius + 1
    codes = TernaryCodes(
        side, zeros("i", side**2), zeros("i", side**2), zeros("i", 0), zeros("i", 0)
    )
    places: dict[tuple[int, int], int] = {}

    def place_of(block: ternary.TernaryBlock) -> int:
        if block[:2] not in places:
            places[block[:2]] = len(codes.blocks)
            codes.blocks.extend([*block[:2], len(codes.words), len(codes.words) + len(block.words)])
            codes.words.extend(block.words)
        return places[block[:2]]

    place_of(ternary.block(1, 0))  # The kernel takes the block at 0 whenever s is 0.
    for m in range(1, side):
        for t in range(side - m):
            codes.radii[m * side + t] = best_covering(m, t)[1]
        for s in range(radius // 2 + 1):
            codes.first_blocks[m * side + s] = place_of(ternary.best_split(m, s).first)
    return codes
