import subprocess
import sys

import pytest
from support import is_satisfiable, pigeonhole, planted_cnf, random_cnf, satisfies

from hamsat_cli import solve
from hamsat_cli.algorithms import registry
from hamsat_cli.algorithms.portfolio import auto
from hamsat_cli.runtime import sample


def test_easy_formulas_never_import_pysat():
    program = (
        "import sys, hamsat_cli\n"
        f"print(hamsat_cli.solve({planted_cnf(50, 218)}).engine)\n"
        f"print(hamsat_cli.solve({random_cnf(50, 300)}).engine)\n"
        "print([name for name in sys.modules if 'pysat' in name])"
    )
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert output.split() == ["walk", "ball-search", "[]"]


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_each_racer_can_win(threads):
    assert solve(pigeonhole(8), threads=threads).engine in ("kissat", "cadical")
    clauses = random_cnf(6000, 24_000)
    result = solve(clauses, threads=threads)
    assert result.engine == "walk"
    assert satisfies(result.model, clauses)


def test_dpll_refutes_a_small_random_formula():
    clauses = random_cnf(200, 940)
    assert not is_satisfiable(clauses)
    result = solve(clauses, threads=1)
    assert (result.status, result.engine) == ("UNSATISFIABLE", "dpll")


def test_dpll_stays_out_of_a_run_with_a_proof(tmp_path):
    result = solve(random_cnf(200, 940), threads=1, proof=tmp_path / "proof")
    assert (result.status, result.engine) == ("UNSATISFIABLE", "cadical")


def test_dpll_that_runs_out_of_nodes_is_no_refutation(monkeypatch):
    monkeypatch.setattr(sample, "estimate_by_work", lambda *_: sample.Estimate(1, 0))
    result = solve(random_cnf(200, 940), threads=1)
    assert (result.status, result.engine) == ("UNSATISFIABLE", "kissat")


def test_one_core_repeats_exactly(monkeypatch):
    monkeypatch.setattr(auto, "_FIRST_CONFLICTS", 5)
    monkeypatch.setattr(auto, "_PATIENCE", 0)
    monkeypatch.setattr(auto, "flips", lambda clauses, milliseconds: milliseconds)
    clauses = random_cnf(1500, 6150, seed=3)
    first, second = (solve(clauses, threads=1, seed=7) for _ in range(2))
    del first.statistics["seconds"], second.statistics["seconds"]
    assert first.statistics["trials"] > 2  # Some turn of Kissat ran out, and that was no UNSAT.
    assert first.status == "SATISFIABLE"
    assert (first.engine, first.model, first.statistics) == (
        second.engine,
        second.model,
        second.statistics,
    )


def test_a_walk_without_promise_gives_its_core_to_the_second_engine(monkeypatch):
    from hamsat_cli.algorithms.portfolio.race import Race

    started = []
    start_engine = Race.start_engine
    monkeypatch.setattr(
        Race,
        "start_engine",
        lambda race, engine: started.append(engine) or start_engine(race, engine),
    )
    assert solve(pigeonhole(13), threads=2, time_limit=4).status == "UNKNOWN"
    assert started == list(registry.ENGINES[:2])


def test_a_walk_that_creeps_along_a_circuit_does_not_keep_the_core():
    chains = [[-v, v + 1] for v in range(1000, 100_000) if v % 500]
    result = solve(pigeonhole(7) + chains + [[v] for v in range(1001, 100_000, 500)], threads=1)
    assert result.status == "UNSATISFIABLE"
    assert result.statistics["flips"] < 1_000_000


def test_an_engine_is_one_registry_entry(monkeypatch):
    monkeypatch.setattr(
        registry, "ENGINES", (registry.Engine("minisat", "minisat22"), *registry.ENGINES)
    )
    result = solve(pigeonhole(8), threads=1)
    assert (result.status, result.engine) == ("UNSATISFIABLE", "minisat")
