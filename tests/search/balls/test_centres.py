"""Ball i is the ball around word i, and the sieve discards no ball that holds a model."""

import pytest
from support import all_models, plan_of, planted_cnf

from hamsat_cli.search.meter import Meter


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(("radius", "blocks"), [(0, None), (1, None), (2, None), (2, 2), (3, 3)])
def test_exactly_the_balls_with_a_model_succeed(plain, radius, blocks):
    clauses = planted_cnf(15, 45) + planted_cnf(15, 9, k=5) + planted_cnf(15, 2, k=2)
    models = [sum(1 << (x - 1) for x in model if x > 0) for model in all_models(clauses)]
    plan = plan_of("dgh-kSAT", clauses, radius=radius, blocks=blocks, plain=plain)
    expected = [
        index
        for index, word in enumerate(plan.code)
        if any((word ^ model).bit_count() <= radius for model in models)
    ]
    runner, start, found, sieved = plan.runner(), 0, [], 0
    while start < plan.task_count:
        runner.run(start, min(777, plan.task_count - start), meter := Meter())
        start += meter.finished
        found += [start - 1] * (meter.model is not None)
        sieved += meter.all_work().get("sieved_balls", 0)
    assert found == expected != []
    assert (sieved == 0) == plain
