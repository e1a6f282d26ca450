"""Search for small linear covering codes and rewrite the catalogue with the best.

    python tools/find_linear_codes.py MINUTES

The search starts from the present catalogue, so a run can only improve it. It tries, in
turn, codes with a cyclic symmetry, amalgamated sums of known codes (Graham and Sloane 1985,
"On the covering radius of codes") and a greedy exchange of parity-check columns.
"""

import json
import random
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hamsat_cli.codes.coverage import is_acceptable

CATALOGUE = Path(__file__).parent.parent / "hamsat_cli" / "codes" / "catalogue.json"
LONGEST = 32
MOST_CHECKS = 21

Rows = list[int]


def echelon(rows: Rows) -> dict[int, int]:
    """A reduced basis of the rows' span, keyed by each row's pivot bit."""
    basis: dict[int, int] = {}
    for given in rows:
        row = given
        for pivot, other in basis.items():
            if row & pivot:
                row ^= other
        if row:
            pivot = row & -row
            basis = {key: other ^ row if other & pivot else other for key, other in basis.items()}
            basis[pivot] = row
    return basis


def check_columns(length: int, rows: Rows) -> Rows:
    """The columns A of a parity-check matrix [I | A] for the code that the rows span."""
    basis = echelon(rows)
    checks = [1 << bit for bit in range(length) if 1 << bit not in basis]
    return [sum(1 << i for i, bit in enumerate(checks) if row & bit) for row in basis.values()]


def generator(checks: int, columns: Rows) -> Rows:
    return [column | 1 << (checks + i) for i, column in enumerate(columns)]


@cache
def syndromes(checks: int) -> NDArray[np.int64]:
    return np.arange(1 << checks)


def distances(checks: int, columns: Rows) -> NDArray[np.uint8]:
    """For each syndrome, the fewest columns of [I | A] that add up to it."""
    fewest = np.bitwise_count(syndromes(checks))
    for column in columns:
        np.minimum(fewest, fewest.take(syndromes(checks) ^ column) + 1, out=fewest)
    return fewest


def walsh_transform(values: NDArray[np.generic]) -> NDArray[np.float64]:
    result = values.astype(np.float64)
    for _ in range(len(values).bit_length() - 1):
        even, odd = result[::2], result[1::2]
        result = np.concatenate((even + odd, even - odd))
    return result


class Table:
    """The best code known for each length and radius, closed under direct sums."""

    def __init__(self) -> None:
        self.found: dict[tuple[int, int], Rows] = {}
        for entry in json.loads(CATALOGUE.read_text()):
            rows = [int(row, 16) for row in entry["rows"].split()]
            self.found[entry["length"], entry["radius"]] = rows
        self.close()

    def close(self) -> None:
        """Fill `best`, and forget each found code that a simpler construction equals."""
        self.best: dict[tuple[int, int], Rows] = {}
        for length in range(1, LONGEST + 1):
            for radius in range(length + 1):
                rows = min(self.constructions(length, radius), key=len)
                if len(self.found.get((length, radius), rows)) < len(rows):
                    rows = self.found[length, radius]
                else:
                    self.found.pop((length, radius), None)
                self.best[length, radius] = rows

    def constructions(self, length: int, radius: int) -> list[Rows]:
        if radius >= length // 2:
            return [[] if radius == length else [(1 << length) - 1]]
        sums = [
            self.best[left, part] + [row << left for row in self.best[length - left, radius - part]]
            for left in range(1, length // 2 + 1)
            for part in range(min(left, radius) + 1)
            if radius - part <= length - left
        ]
        return [*sums, self.best[length, radius - 1]] if radius else sums

    def offer(self, length: int, rows: Rows) -> None:
        """Keep the code if it beats the table, and then try it with one position less."""
        columns = check_columns(length, rows)
        checks = length - len(columns)
        if not 0 < checks <= MOST_CHECKS or not columns or length > LONGEST:
            return
        radius = int(distances(checks, columns).max())
        if len(columns) < len(self.best[length, radius]):
            print(f"[{length}, {len(columns)}] radius {radius}", flush=True)
            rows = self.found[length, radius] = generator(checks, columns)
            self.close()
            for position in range(length):
                self.offer(length - 1, [without(row, position) for row in rows])

    def save(self) -> None:
        entries = [
            json.dumps(entry(*shape, tuple(self.found[shape]))) for shape in sorted(self.found)
        ]
        CATALOGUE.write_text("[\n" + ",\n".join(entries) + "\n]\n")


@cache
def entry(length: int, radius: int, rows: tuple[int, ...]) -> dict[str, object]:
    """With a position at which the code can be glued to others, if it has one."""
    glue = next((at for at in range(length) if is_acceptable(length, radius, rows, at)), None)
    text = " ".join(f"{row:x}" for row in rows)
    return {"length": length, "radius": radius, "glue": glue, "rows": text}


def without(row: int, position: int) -> int:
    return row & ((1 << position) - 1) | row >> (position + 1) << position


def remainder(polynomial: int, divisor: int) -> int:
    while polynomial.bit_length() >= divisor.bit_length():
        polynomial ^= divisor << (polynomial.bit_length() - divisor.bit_length())
    return polynomial


@cache
def recurrences(period: int) -> Rows:
    """The divisors of x^period + 1 over GF(2), up to degree 14."""
    return [f for f in range(3, 1 << 15, 2) if not remainder(1 << period | 1, f)]


def orbit(moduli: Rows) -> Rows:
    """The multiples by x of a random element of the sum of the rings GF(2)[x] / modulus."""
    parts = [random.getrandbits(f.bit_length() - 1) * (random.random() < 0.85) for f in moduli]
    vectors: Rows = []
    while True:
        vector = 0
        for part, modulus in zip(parts, moduli, strict=True):
            vector = vector << (modulus.bit_length() - 1) | part
        if vectors and vector == vectors[0]:
            return vectors
        vectors.append(vector)
        parts = [remainder(part << 1, f) for part, f in zip(parts, moduli, strict=True)]


def try_symmetric(table: Table) -> None:
    period = random.choice([*range(2, 16), *range(2, 32)])
    moduli = random.choices(recurrences(period), k=random.randint(1, 4))
    height = sum(modulus.bit_length() - 1 for modulus in moduli)
    columns: Rows = []
    while height <= 15 and len(columns := columns + orbit(moduli)) <= LONGEST:
        length = len(columns)
        rows = [sum((c >> bit & 1) << i for i, c in enumerate(columns)) for bit in range(height)]
        rank = len(echelon(rows))
        if length - rank <= 14 or random.random() < 2 ** (14 + rank - length):
            table.offer(length, rows)
        dual = check_columns(length, rows)
        spare = range(length - rank)
        transposed = [sum((c >> bit & 1) << i for i, c in enumerate(dual)) for bit in spare]
        table.offer(length, generator(rank, transposed))


def try_amalgam(table: Table) -> None:
    """Glue two codes at one position: the words of their sum that agree there."""
    choices = [(length, rows) for (length, _), rows in table.found.items()]
    left_length, left = random.choice(choices)
    odd = random.choice([3, 3, 5, 7])
    right_length, right = random.choice([random.choice(choices), (odd, [(1 << odd) - 1])])
    glued = random.randrange(left_length), left_length + random.randrange(right_length)
    rows = left + [row << left_length for row in right]
    differing = [row for row in rows if (row >> glued[0] ^ row >> glued[1]) & 1]
    rows = [row ^ differing[0] if row in differing else row for row in rows]
    table.offer(left_length + right_length - 1, [without(row, glued[1]) for row in rows])


def try_exchange(table: Table) -> None:
    """Drop a column and add the one that covers most of what is left bare, many times."""
    length = random.randint(7, LONGEST)
    radius = random.randint(1, length // 3)
    checks = length - len(table.best[length, radius]) + 1
    if checks > 14 or checks >= length:
        return
    columns = [random.getrandbits(checks) for _ in range(length - checks)]
    for _ in range(100):
        dropped = columns.pop(random.randrange(len(columns)))
        fewest = distances(checks, columns)
        bare = fewest > radius
        gain = walsh_transform(walsh_transform(bare) * walsh_transform(fewest < radius))
        gain[dropped] = -1
        columns.append(int(random.choice(np.flatnonzero(gain == gain.max()))))
        if gain.max() == int(bare.sum()) << checks:
            table.offer(length, generator(checks, columns))
            return


def main(minutes: float) -> None:
    table = Table()
    table.save()
    spent = dict.fromkeys((try_symmetric, try_amalgam, try_exchange), 0.0)
    while sum(spent.values()) < 60 * minutes:
        attempt = min(spent, key=spent.__getitem__) if table.found else try_symmetric
        started, known = time.monotonic(), dict(table.found)
        attempt(table)
        spent[attempt] += time.monotonic() - started
        if table.found != known:
            table.save()


if __name__ == "__main__":
    main(float(sys.argv[1]))
