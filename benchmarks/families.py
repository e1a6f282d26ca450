"""The formulas to measure on: files from the data folder, or seeded stand-ins."""

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from pathlib import Path

import cnfgen
import numpy as np
from pysat.solvers import Solver

from benchmarks.harness import Setting
from hamsat_cli import read_dimacs

Cnf = list[list[int]]


def random_cnf(n: int, ratio: float, k: int = 3, seed: int = 0) -> Cnf:
    source = np.random.default_rng([seed, n, k])
    variables = np.zeros((round(n * ratio), k), dtype=np.int64)
    while (repeats := (np.diff(np.sort(variables), axis=1) == 0).any(axis=1)).any():
        variables[repeats] = source.integers(1, n + 1, (repeats.sum(), k))
    return (variables * source.choice([-1, 1], variables.shape)).tolist()


def decided(n: int, ratio: float, satisfiable: bool) -> Iterator[Cnf]:
    """Random 3-SAT with the wanted answer."""
    for seed in count():
        clauses = random_cnf(n, ratio, seed=seed)
        with Solver(bootstrap_with=clauses) as solver:
            if solver.solve() == satisfiable:
                yield clauses


def one_model(n: int, seed: int) -> Cnf:
    """Random 3-clauses that a hidden model satisfies, until no other model is left."""
    source = random.Random(seed)
    hidden = {variable * source.choice((1, -1)) for variable in range(1, n + 1)}
    clauses: Cnf = []
    with Solver(bootstrap_with=[[-literal for literal in hidden]]) as solver:
        for clause in random_cnf(n, 100, seed=seed):
            if hidden.intersection(clause):
                clauses.append(clause)
                solver.add_clause(clause)
                if not solver.solve():
                    break
    return clauses


def write(path: Path, clauses: Iterable[Sequence[int]], variable_count: int = 0) -> Path:
    listed = list(clauses)
    highest = max((abs(literal) for clause in listed for literal in clause), default=0)
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "w") as file:
        file.write(f"p cnf {max(highest, variable_count)} {len(listed)}\n")
        file.writelines(f"{' '.join(map(str, clause))} 0\n" for clause in listed)
    return path


def write_clean(folder: Path, path: Path) -> Path:
    """An unpacked copy that any peer can read."""
    formula = read_dimacs(path)
    return write(folder / "clean.cnf", formula, formula.variable_count)


def shuffled(clauses: Iterable[Sequence[int]]) -> Cnf:
    """In another order, numbering and signs."""
    random.seed(1)
    return list(map(list, cnfgen.Shuffle(cnfgen.CNF(list(clauses)))))


def generated(command: str) -> Cnf:
    random.seed(1)  # CNFgen draws its graphs before it looks at --seed.
    return shuffled(cnfgen.cnfgen(["cnfgen", "--seed", "1", *command.split()], mode="formula"))


def from_data(setting: Setting, family: str) -> list[Path]:
    return sorted((setting.data / family).glob("*")) if setting.data else []


def satlib(setting: Setting, n: int, satisfiable: bool) -> list[Path]:
    """SATLIB's uf or uuf files of n variables, or ten like them."""
    family = f"satlib-{'uf' if satisfiable else 'uuf'}{n}"
    return from_data(setting, family) or [
        write(setting.scratch / family / f"{index}.cnf", clauses)
        for index, clauses in enumerate(islice(decided(n, 4.3, satisfiable), 10))
    ]


def generate_race(folder: Path) -> None:
    for seed in range(3):
        graph = [str(part) for part in ("kcolor", 4, "gnm", 150, 560)]
        families = {
            "random-3-small": random_cnf(240, 4.3, seed=seed),
            "random-3-large": random_cnf(3000, 4.15, seed=seed),
            "random-5": random_cnf(200, 20, 5, seed),
            "random-7": random_cnf(70, 82, 7, seed),
            "pigeonhole": cnfgen.PigeonholePrinciple(9 + seed, 8 + seed),
            "ordering": cnfgen.OrderingPrinciple(25 + 5 * seed),
            "colouring": cnfgen.cnfgen(["cnfgen", "--seed", str(seed + 1), *graph], mode="formula"),
        }
        for family, clauses in families.items():
            write(folder / family / f"{seed}.cnf", clauses)
