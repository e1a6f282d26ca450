"""The general features of a formula that the default's schedule goes by."""

from hamsat_cli.cnf.clauses import Clauses

_SAMPLED_PAIRS = 64


def looks_random(clauses: Clauses) -> bool:
    return clauses.is_uniform and clauses.width >= 3 and not _repeats_pairs(clauses)


def is_beyond_cdcl(clauses: Clauses) -> bool:
    """CDCL gives out on random formulas at some hundreds of variables; the wider, the sooner."""
    return looks_random(clauses) and clauses.variable_count * clauses.width**2 > 5000


def visits(clauses: Clauses) -> int:
    """The clauses of an average variable, which a flip has to visit."""
    return len(clauses.literals) // max(clauses.variable_count, 1)


def flips(clauses: Clauses, milliseconds: int) -> int:
    """About as many flips as a core makes in that time."""
    return min(milliseconds * 500_000 // (visits(clauses) + 30), 2**60)


def dpll_nodes(clauses: Clauses, milliseconds: int) -> int:
    """About as many nodes as DPLL visits in that time."""
    return 1 + milliseconds * 1_000_000 // (len(clauses.literals) + 15_000)


def _repeats_pairs(clauses: Clauses) -> bool:
    """Whether two variables of a clause meet again far more often than by chance, as they do in
    the clauses of one gate or parity constraint."""
    firsts, occurrences = clauses.occurrences
    n, k = clauses.variable_count, clauses.width
    by_chance = clauses.count * k * (k - 1) / (n * (n - 1))
    most_occurrences = 4 * visits(clauses) + 30  # A hub would only make the sample slow.
    excess = 0.0
    for turn in range(_SAMPLED_PAIRS):
        clause = turn * clauses.count // _SAMPLED_PAIRS
        literals = clauses.literals[clauses.starts[clause] : clauses.starts[clause + 1]]
        if len(literals) < 2:
            continue
        pair = (literals[(turn + step) % len(literals)] >> 1 for step in range(2))
        one, other = (occurrences[firsts[2 * each] : firsts[2 * each + 2]] for each in pair)
        if max(len(one), len(other)) <= most_occurrences:
            excess += len(set(one).intersection(other)) - 1 - 2 * by_chance
    return excess > _SAMPLED_PAIRS / 4
