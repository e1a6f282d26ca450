"""Every vector build that this CPU runs, and both ball kernels, give the same results."""

import pytest
from support import PAPERS, clauses_of, plan_of, planted_cnf, random_cnf

from hamsat_cli import OptionError, solve
from hamsat_cli.search.balls.kernels import kernel_name
from hamsat_cli.search.meter import Meter
from hamsat_cli.search.simd import runnable_builds


def results_of_every_build(monkeypatch, name, clauses, tasks, **options):
    results = []
    for build, kernel in [*((build, "") for build in runnable_builds()), ("portable", "general")]:
        monkeypatch.setenv("HAMSAT_SIMD", build)
        monkeypatch.setenv("HAMSAT_KERNEL", kernel)
        plan, meter = plan_of(name, clauses, **options), Meter(20_000)
        plan.runner().run(0, min(tasks, plan.task_count), meter)
        results.append((meter.model, meter.finished, meter.all_work()))
    return results


@pytest.mark.parametrize("name", PAPERS)
@pytest.mark.parametrize("seed", range(4))
def test_same_model_and_counts(monkeypatch, name, seed):
    clauses = planted_cnf(24, 110, seed=seed)
    if "3SAT" not in name:
        clauses += planted_cnf(24, 60, k=4 + 3 * seed, seed=seed)
    first, *others = results_of_every_build(monkeypatch, name, clauses, 10**7)
    assert first[1] > 0
    assert all(other == first for other in others)


@pytest.mark.parametrize("name", ["dgh-kSAT", "dgh-3SAT", "improved-3SAT"])
@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(
    ("n", "m"),
    [(30, 128), (30, 129), (63, 256), (64, 257), (65, 300), (127, 513), (128, 1023), (128, 1024)],
)
def test_at_the_edges_of_words_and_vectors(monkeypatch, name, plain, n, m):
    clauses = random_cnf(n, m, seed=n)
    assert kernel_name(clauses_of(clauses)) == "bit-vector"
    first, *others = results_of_every_build(monkeypatch, name, clauses, 50, plain=plain)
    assert all(other == first for other in others)


@pytest.mark.parametrize(
    ("n", "m", "kernel"),
    [(128, 1024, "bit-vector"), (129, 1024, "general"), (128, 1025, "general")],
)
def test_where_one_kernel_hands_over(n, m, kernel):
    for clauses, status in (planted_cnf(n, m), "SATISFIABLE"), (random_cnf(n, m), "UNSATISFIABLE"):
        assert kernel_name(clauses_of(clauses)) == kernel
        assert solve(clauses, "dgh-kSAT", radius=n // 2).status == status


def test_an_unknown_build_is_refused(monkeypatch):
    monkeypatch.setenv("HAMSAT_SIMD", "mmx")
    with pytest.raises(OptionError, match="portable"):
        solve([[1]], "ppz")
