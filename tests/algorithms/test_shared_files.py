"""Other people's files, where they are at hand."""

import csv

import pytest
from support import PAPERS, SHARED, hamsat, lines_of, model_of, needs_shared

from hamsat_cli import read_dimacs, solve

pytestmark = needs_shared


def index(folder):
    if not SHARED.is_dir():
        return []
    with open(SHARED / folder / "index.tsv") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("row", index("forms"), ids=lambda row: row["file"])
def test_forms_from_a_file_and_from_standard_input(row):
    path, flags = SHARED / "forms" / row["file"], row["flags"].split()
    for done in (hamsat(*flags, path), hamsat(*flags, stdin=path.read_bytes())):
        assert done.returncode == {"SAT": 10, "UNSAT": 20, "error": 1}[row["result"]]
        assert len(lines_of(done.stdout, "s")) == (row["result"] != "error")
        assert set(map(int, row["model_contains"].split())) <= set(model_of(done.stdout))
        assert row["stderr_mentions"] in done.stderr.replace(str(path), "").lower()


def test_every_formula_is_read_as_indexed():
    for row in index("cnf"):
        assert len(read_dimacs(SHARED / "cnf" / row["file"])) == int(row["clauses"]), row["file"]


@pytest.mark.parametrize("name", PAPERS)
def test_uf20(name):
    paths = sorted((SHARED / "cnf" / "satlib-uf20").iterdir())
    assert {solve(path, name).status for path in paths} == {"SATISFIABLE"}
