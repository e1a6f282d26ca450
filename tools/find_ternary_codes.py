"""Search for short linear ternary codes that cover under the directed distance.

    python tools/find_ternary_codes.py MINUTES

For each number of checks and each radius it looks for a shorter code than the catalogue has, by
exchanging one column of the parity-check matrix [I | A] at a time for the best other.
"""

import json
import random
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

CATALOGUE = Path(__file__).parent.parent / "hamsat_cli" / "codes" / "ternary.json"
LONGEST = 34
MOST_CHECKS = 9
EXCHANGES = 40

Column = tuple[int, ...]


def distances(checks: int, columns: list[Column]) -> NDArray[np.int64]:
    """For each syndrome, the least sum of multipliers under which the columns give it."""
    least = np.indices((3,) * checks).sum(axis=0)
    for column in columns:
        once, twice = moved(least, column), moved(least, tuple(2 * digit for digit in column))
        least = np.minimum(least, np.minimum(once + 1, twice + 2))
    return least


def moved(values: NDArray[np.int64], offset: Column) -> NDArray[np.int64]:
    half = len(offset) // 2
    rows, columns = sources(offset[:half]), sources(offset[half:])
    return values.reshape(len(rows), -1)[rows][:, columns].reshape(values.shape)


@cache
def sources(offset: Column) -> NDArray[np.int64]:
    """For each syndrome, the one that the offset moves there."""
    numbers = np.arange(3 ** len(offset)).reshape((3,) * len(offset))
    return (
        np.roll(numbers, offset, tuple(range(len(offset)))).ravel() if offset else numbers.ravel()
    )


def best_column(least: NDArray[np.int64], radius: int, banned: Column | None) -> Column:
    """The one that reaches most of the bare syndromes, estimated by two correlations."""
    bare = np.fft.fftn(least > radius)
    once = np.fft.ifftn(bare * np.fft.fftn(least <= radius - 1).conj()).real
    twice = np.fft.fftn(bare * np.fft.fftn(least <= radius - 2).conj()).real / least.size
    gain = once + 0.8 * twice + np.random.random(least.shape) / 2
    if banned:
        gain[banned] = -1
    return tuple(map(int, np.unravel_index(gain.argmax(), least.shape)))


def attempt(checks: int, radius: int, count: int) -> list[Column] | None:
    """At most `count` columns of A that cover."""
    columns: list[Column] = []
    for _ in range(count + EXCHANGES):
        dropped = columns.pop(random.randrange(count)) if len(columns) == count else None
        columns.append(best_column(distances(checks, columns), radius, dropped))
        if distances(checks, columns).max() <= radius:
            return columns
    return None


def main(minutes: float) -> None:
    entries = json.loads(CATALOGUE.read_text()) if CATALOGUE.exists() else []
    found = {(len(e["columns"].split()[0]), e["radius"]): e["columns"].split() for e in entries}
    shapes = [
        (checks, radius)
        for checks in range(1, MOST_CHECKS + 1)
        for radius in range((checks + 1) // 2, checks + 1)
    ]
    spent = dict.fromkeys(shapes, 0.0)
    deadline = time.monotonic() + 60 * minutes
    while spent and time.monotonic() < deadline:
        checks, radius = shape = min(spent, key=spent.__getitem__)
        count = len(found[shape]) - 1 if shape in found else LONGEST - checks
        started = time.monotonic()
        if not count:
            del spent[shape]
            continue
        if columns := attempt(checks, radius, count):
            found[shape] = ["".join(map(str, column)) for column in columns]
        spent[shape] += time.monotonic() - started
    lines = [json.dumps({"radius": r, "columns": " ".join(found[c, r])}) for c, r in sorted(found)]
    CATALOGUE.write_text("[\n" + ",\n".join(lines) + "\n]\n")


if __name__ == "__main__":
    main(float(sys.argv[1]))
