import pytest
from hypothesis import given
from support import all_models, clauses_of, formulas, is_satisfiable, random_cnf, satisfies

from hamsat_cli.algorithms.portfolio.dpll import Dpll
from hamsat_cli.search.meter import Meter


def decide(clauses):
    plan, meter = Dpll(clauses_of(clauses)), Meter()
    plan.runner().run(0, 1, meter)
    assert meter.finished == 1
    if meter.model is None:
        return False
    pairs = zip(plan.clauses.variables, meter.model, strict=True)
    tautologies = [clause for clause in clauses if any(-x in clause for x in clause)]
    searched = [clause for clause in clauses if clause not in tautologies]
    assert satisfies([v if true else -v for v, true in pairs], searched)
    return True


@given(formulas())
def test_agrees_with_brute_force(clauses):
    assert decide(clauses) == bool(all_models(clauses))


@pytest.mark.parametrize(("n", "m", "k"), [(90, 385, 3), (35, 350, 4), (22, 480, 5), (14, 1300, 7)])
def test_agrees_with_cdcl_at_the_threshold(n, m, k):
    family = [random_cnf(n, m, k, seed) for seed in range(25)]
    answers = [decide(clauses) for clauses in family]
    assert answers == [is_satisfiable(clauses) for clauses in family]
    assert len(set(answers)) == 2


def test_weights_that_underflow_do_not_change_the_answer():
    wide = list(range(1, 601))
    assert decide([wide, [-x for x in wide]])
    assert not decide([wide, *([-x, 601] for x in wide), *([-x, -601] for x in wide)])
