import random

import pytest

from hamsat_cli.runtime.ledger import Ledger
from hamsat_cli.runtime.plan import RangeReport


@pytest.mark.parametrize("seed", range(200))
def test_any_order_of_whole_partial_and_lost_ranges_gives_the_serial_result(seed):
    source = random.Random(seed)
    total = source.randint(1, 200)
    successes = set(source.sample(range(total), min(total, source.choice((0, 1, 5)))))
    ledger, flying = Ledger(total), []
    while not ledger.settled:
        while len(flying) < 4 and (claim := ledger.claim(source.randint(1, 20), 4)):
            flying.append(claim)
        start, count = flying.pop(source.randrange(len(flying)))
        stop = start + source.choice((count, count, source.randint(0, count)))
        winner = min(successes.intersection(range(start, stop)), default=None)
        stop = stop if winner is None else winner + 1
        model = None if winner is None else bytes([winner])
        ledger.record(RangeReport(start, stop, {"balls": stop - start}, model), count)
    if successes:
        assert ledger.winner.model == bytes([min(successes)])
    assert ledger.counts() == {"balls": min(successes, default=total - 1) + 1}


def test_a_resumed_ledger_hands_out_just_the_gaps():
    ledger = Ledger(10**30, [RangeReport(0, 5, {}), RangeReport(8, 9, {})])
    assert [ledger.claim(100, 1) for _ in range(2)] == [(5, 3), (9, 100)]
