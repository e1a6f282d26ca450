import pickle
import random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from support import all_models, formulas, highest, planted_cnf, satisfies

from hamsat_cli import InputError, nearest
from hamsat_cli.nearest import contest, maxsat


def use_only_rc2(monkeypatch):
    monkeypatch.setattr(contest, "_FEWEST_NODES", 0)
    monkeypatch.setattr(contest, "_VISITS_IN_A_MILLISECOND", 0)


def check_against_brute_force(clauses, source):
    n = highest(clauses)
    share = source.choice((1, 1, 0.7, 0.3))
    target = {v * source.choice((1, -1)) for v in range(1, n + 1) if source.random() < share}
    fixed = [
        source.randint(1, n) * source.choice((1, -1))
        for _ in range(source.choice((0, 0, 1, 3)) * (n > 0))
    ]
    radius, top = source.choice((None, None, 0, 1, 2, 4)), source.choice((1, 1, 3, 20))
    result = nearest(clauses, target, fix=fixed, radius=radius, top=top, threads=1)

    models = all_models(clauses)
    change_sets = {frozenset(target - set(model)) for model in models if set(fixed) <= set(model)}
    minimal = [mine for mine in change_sets if not any(other < mine for other in change_sets)]
    wanted = sorted(len(mine) for mine in minimal if radius is None or len(mine) <= radius)[:top]
    assert [repair.distance for repair in result.repairs] == wanted
    listed = {frozenset(target - set(repair.model)) for repair in result.repairs}
    assert len(listed) == len(wanted)
    assert listed <= set(minimal)
    for repair in result.repairs:
        assert satisfies(repair.model, clauses + [[literal] for literal in fixed])
        old = {change.variable if change.old else -change.variable for change in repair.changes}
        assert old == target - set(repair.model)
    if wanted:
        assert (result.status, result.distance) == ("OPTIMUM FOUND", wanted[0])
    elif change_sets:
        assert result.status == "NONE WITHIN RADIUS"
        assert radius < result.lower_bound <= min(map(len, minimal))
    elif radius is None or result.status != "NONE WITHIN RADIUS":
        assert result.status == "UNSATISFIABLE"
        check_clash(result.clash, fixed, models)
    return result


def check_clash(clash, fixed, models):
    def possible(literals):
        return any(set(literals) <= set(model) for model in models)

    assert set(clash) <= set(fixed)
    assert not possible(clash)
    assert not models or all(possible(set(clash) - {literal}) for literal in clash)


def opening_of(nodes):
    """The opening propagates less than the search that goes on from it."""
    return patch.multiple(contest, _OPENING_MILLISECONDS=0, _FEWEST_NODES=nodes)


@settings(max_examples=600)
@given(formulas(), st.integers(0, 2**32))
def test_ball_search_against_brute_force(clauses, seed):
    source = random.Random(seed)
    with opening_of(source.choice((0, 4, 10_000))):
        result = check_against_brute_force(clauses[: source.randint(0, 40)], source)
    assert result.engine == "ball-search"


@pytest.mark.parametrize("most_wishes_for_cadical", [-1, 100])
def test_rc2_against_brute_force(monkeypatch, most_wishes_for_cadical):
    use_only_rc2(monkeypatch)
    monkeypatch.setattr(maxsat, "_MOST_WISHES_FOR_CADICAL", most_wishes_for_cadical)
    engines = set()
    for seed in range(60):
        clauses = planted_cnf(7, 14, seed=seed) + [[1], [-1, 2], [-2]] * (seed % 10 == 0)
        engines.add(check_against_brute_force(clauses, random.Random(seed)).engine)
    assert "rc2" in engines


@pytest.mark.parametrize("seed", range(60))
def test_many_parts_against_rc2(seed):
    """Sparse formulas, whose faults are independent or interact in chains."""
    source = random.Random(seed)
    n = source.randint(30, 150)
    clauses = planted_cnf(n, n * source.randint(3, 10) // 10, k=2, seed=seed)
    clauses += planted_cnf(n, n * source.randint(0, 10) // 10, seed=seed + 100)
    share = source.choice((1, 1, 0.8))
    target = [
        v * source.choice((1, -1))
        for v in range(1, highest(clauses) + 1)
        if source.random() < share
    ]
    problem = WCNF()
    problem.extend(clauses)
    problem.extend([[literal] for literal in target], weights=[1] * len(target))
    with RC2(problem) as oracle, opening_of(source.choice((0, 20, 10_000))):
        oracle.compute()
        assert nearest(clauses, target, threads=1 + seed % 2).distance == oracle.cost


def test_a_repair_below_its_parts_bound_ends_the_search():
    clauses = [[-6, 11], [-2, 11], [9, 10], [3, 12], [-3, 2], [-12, 10, -9], [-11, 2], [-10, 6]]
    result = nearest([*clauses, [-12, 11, 2, 4], [4, 6]], range(-12, 0), radius=6, threads=1)
    assert (result.distance, result.engine) == (5, "ball-search")


def test_independent_faults_are_not_searched_as_a_product():
    gadget = [[1, 2], [-1, 3, 4], [-2, 5, 6]]
    clauses = [[x + 6 * i * (x // abs(x)) for x in c] for i in range(100) for c in gadget]
    result = nearest(clauses, range(-600, 0), threads=1)
    assert (result.distance, result.engine) == (200, "ball-search")
    assert result.statistics["nodes"] < 2000


def test_a_time_limit_gives_the_best_model_and_a_bound():
    """Models are easy to find, but the closest is out of reach."""
    clauses = planted_cnf(600, 1800)
    result = nearest(clauses, range(1, 601), time_limit=3, threads=2)
    assert result.status == "SATISFIABLE"
    assert 0 < result.lower_bound < result.distance == sum(literal < 0 for literal in result.model)
    assert satisfies(result.model, clauses)


def test_targets_by_mapping_and_name(tmp_path):
    path = tmp_path / "f.cnf"
    path.write_text("c 1 A\nc 2 B\np cnf 3 1\n-1 2 0\n")
    result = nearest(path, {"A": True, 2: False, 3: True}, fix="A")
    assert (result.changes, result.model) == ([(2, "B", False, True)], [1, 2, 3])
    assert nearest(path, [1, 2], fix={"B": False}).model == [-1, -2, -3]
    with pytest.raises(InputError, match="truth value"):
        nearest(path, {"A": "false"})


def test_results_can_cross_to_another_process():
    assert pickle.loads(pickle.dumps(nearest([[1], [3]], [-1, 2]))).model == [1, 2, 3]
