import subprocess
import sys

import pytest
from support import (
    PATIENCE,
    beyond_all_engines,
    clauses_of,
    generated,
    is_satisfiable,
    pigeonhole,
    planted_cnf,
    random_cnf,
    satisfies,
)

from hamsat_cli import solve
from hamsat_cli.algorithms.portfolio import engines, lookahead, racer, schedule
from hamsat_cli.algorithms.portfolio.engines import Engine, Role
from hamsat_cli.algorithms.portfolio.profile import Profile
from hamsat_cli.algorithms.portfolio.race import RaceOver
from hamsat_cli.algorithms.portfolio.turn import Verdict
from hamsat_cli.algorithms.portfolio.walks import Walks

FOR_CDCL = random_cnf(150, 720) + [[-v, v + 1] for v in range(200, 2000)]


def test_easy_formulas_never_import_pysat():
    program = (
        "import sys, hamsat_cli\n"
        f"print(hamsat_cli.solve({planted_cnf(50, 218)}).engine)\n"
        f"print(hamsat_cli.solve({random_cnf(50, 300)}).engine)\n"
        "print([name for name in sys.modules if name.startswith(('pysat', 'highspy', 'numpy'))])"
    )
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert output.split() == ["walk", "ball-search", "[]"]


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_each_racer_can_win(threads):
    assert solve(FOR_CDCL, threads=threads).engine in ("kissat", "cadical")
    clauses = random_cnf(6000, 24_000)
    result = solve(clauses, threads=threads)
    assert result.engine == "walk"
    assert satisfies(result.model, clauses)


@pytest.mark.parametrize("proof", [None, "proof"])
def test_lookahead_refutes_a_small_random_formula(proof):
    clauses = random_cnf(200, 940)
    assert not is_satisfiable(clauses)
    result = solve(clauses, threads=1, proof=proof)
    assert (result.status, result.engine) == ("UNSATISFIABLE", "lookahead")


@pytest.mark.parametrize("threads", [1, 2])
def test_a_tree_that_runs_out_of_budget_is_no_refutation(threads, monkeypatch):
    monkeypatch.setattr(lookahead, "forecast", lambda *_: 1)
    monkeypatch.setattr(schedule, "_QUICK_TREE", 1e-6)
    result = solve(random_cnf(200, 940), threads=threads)
    assert (result.status, result.engine) == ("UNSATISFIABLE", "kissat")


def test_one_core_repeats_exactly(monkeypatch):
    monkeypatch.setattr(schedule, "TICKS_PER_CONFLICT", 10**7)
    monkeypatch.setattr(Profile, "flips", lambda _, milliseconds: int(milliseconds))
    clauses = random_cnf(1500, 6150, seed=3)
    first, second = (solve(clauses, threads=1, seed=7) for _ in range(2))
    del first.statistics["seconds"], second.statistics["seconds"]
    assert first.statistics["trials"] > 3  # Some turn of Kissat ran out, and that was no UNSAT.
    assert first.status == "SATISFIABLE"
    assert (first.engine, first.model, first.statistics) == (
        second.engine,
        second.model,
        second.statistics,
    )


def test_the_seed_reaches_cdcl():
    clauses = random_cnf(200, 800)
    for options in ({}, {"proof": "proof"}):
        models = [solve(clauses, "cdcl", seed=seed, **options).model for seed in (1, 2, 3, 1)]
        assert len(set(map(tuple, models))) > 1
        assert models[0] == models[3]


def test_a_walk_that_creeps_along_a_circuit_does_not_keep_the_core():
    chains = [[-v, v + 1] for v in range(1000, 100_000) if v % 500]
    result = solve(pigeonhole(7) + chains + [[v] for v in range(1001, 100_000, 500)], threads=1)
    assert result.status == "UNSATISFIABLE"
    assert result.statistics["flips"] < 1_000_000


@pytest.mark.parametrize(
    ("counts", "has_promise"),
    [([25, 24, 6], True), ([3, 1], False), ([60, 50, 40], False), ([300, 200], False)],
)
def test_walks_are_judged_by_how_their_false_clauses_fall(counts, has_promise, monkeypatch):
    left = list(counts)
    monkeypatch.setattr(
        Walks, "_run", lambda it, walk, _: it._fewest_false.update({walk: left.pop(0)})
    )
    walks = Walks(
        None, Profile(clauses_of(generated("ptn 500"))), engines.with_role(Role.WALK, None)
    )
    walks.audition()
    assert (walks.promise() > 1, left) == (has_promise, [])


def test_a_dense_colouring_is_walked_before_it_is_reasoned_about():
    result = solve(generated("kcolor 17 gnp 127 0.5"), threads=1, time_limit=PATIENCE)
    assert result.engine == "walk"
    assert "ticks" not in result.statistics


def test_an_engine_is_one_entry(monkeypatch):
    entry = Engine("other", Role.CDCL, "pysat_solvers:cadical", needs_process=True)
    monkeypatch.setattr(engines, "ENGINES", (entry, *engines.ENGINES))
    result = solve(FOR_CDCL, threads=1)
    assert (result.status, result.engine) == ("UNSATISFIABLE", "other")


class Simulated(racer.Racer):
    """A turn with a budget gives up at once, a tree's excepted. Any other runs for ever."""

    def verdict(self):
        has_budget = self.turn.meter.allowance < 2**60 and self.engine.role is not Role.TREE
        return Verdict(None, None, {}) if has_budget else None


def final_use(clauses, cores, monkeypatch, **options):
    """On a simulated machine: what each core does in the end. None may ever be overbooked."""
    racers, loads, ends = [], [], []

    def start(engine, turn):
        racers.append(Simulated(engine, turn))
        monkeypatch.setattr(racers[-1], "close", lambda mine=racers[-1]: racers.remove(mine) or {})
        loads.append(sum(each.turn.threads for each in racers))
        return racers[-1]

    def pause(running):
        ends.extend(
            (each.engine, each.turn.copy) for each in running for _ in range(each.turn.threads)
        )
        raise RaceOver

    monkeypatch.setattr(racer, "start", start)
    monkeypatch.setattr(racer, "pause", pause)
    assert solve(clauses, threads=cores, **options).status == "UNKNOWN"
    assert max(loads) <= cores == len(ends)
    return ends


@pytest.mark.parametrize("cores", [2, 8, 64])
def test_on_a_circuit_every_core_gets_another_cdcl(cores, monkeypatch):
    ends = final_use(beyond_all_engines(), cores, monkeypatch)
    assert {engine.name for engine, _ in ends} == {"kissat", "cadical"}
    assert len(set(ends)) == cores


@pytest.mark.parametrize("cores", [2, 8, 64])
@pytest.mark.parametrize("n", [250, 400])
def test_on_a_small_random_formula_the_tree_gets_every_core(n, cores, monkeypatch):
    ends = final_use(random_cnf(n, 9 * n // 2), cores, monkeypatch)
    assert {engine.name for engine, _ in ends} == {"lookahead"}


@pytest.mark.parametrize("cores", [8, 64])
def test_where_walks_are_the_best_hope_half_the_cores_can_still_refute(cores, monkeypatch):
    monkeypatch.setattr("hamsat_cli.algorithms.portfolio.walks.Walks.take_turns", lambda *_: None)
    ends = final_use(random_cnf(3000, 13_500), cores, monkeypatch)
    walks = sum(engine.role is Role.WALK for engine, _ in ends)
    assert cores // 2 - 1 <= walks <= cores // 2
