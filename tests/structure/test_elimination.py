import random
from itertools import product

import pytest

from hamsat_cli.search.meter import Meter
from hamsat_cli.structure.elimination import Matrix


def solves(point, rows, prime):
    return all(sum(c * point[v] for v, c in row.items()) % prime == total for row, total in rows)


@pytest.mark.parametrize("prime", [2, 3, 5, 13])
def test_each_system_gets_a_solution_or_multipliers_that_refute_it(prime):
    outcomes = set()
    for seed in range(120):
        source = random.Random(seed)
        columns = source.choice((2, 3, 63, 64, 70))
        rows = [
            ({v: source.randrange(prime) for v in source.sample(range(columns), 2)}, total)
            for total in source.choices(range(prime), k=source.randint(1, columns + 2))
        ]
        matrix = Matrix(len(rows), columns, prime, Meter())
        for number, row in enumerate(rows):
            matrix.set_row(number, *row)
        contradiction = matrix.eliminate()
        outcomes.add(contradiction is None)
        if contradiction is None:
            matrix.reduce()
            values = {column: matrix.total(row) for column, row in matrix.pivot_rows().items()}
            assert solves([values.get(column, 0) for column in range(columns)], rows, prime)
            continue
        factors = matrix.multipliers(contradiction).items()
        assert sum(factor * rows[number][1] for number, factor in factors) % prime == 1
        for v in range(columns):
            assert (
                sum(factor * rows[number][0].get(v, 0) for number, factor in factors) % prime == 0
            )
        if columns <= 3:
            assert not any(solves(p, rows, prime) for p in product(range(prime), repeat=columns))
    assert outcomes == {False, True}
