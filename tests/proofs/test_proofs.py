"""Proofs are checked by dratify; without it, these tests fail."""

import gzip
import os
import resource
import signal
from pathlib import Path

import pytest
from dratify import check_proof, parse_dimacs
from support import hamsat, lines_of, pigeonhole, random_cnf, write_cnf

from hamsat_cli import solve

FORMULAS = {
    "pigeons": pigeonhole(5),
    "sparse variables": [[x * 211 for x in clause] for clause in random_cnf(40, 260)],
    "repeats": [[1, 1, 2], [1, -2], [1, -2], [3, -3], [-1, 4, 4], [-1, -4]],
    "opposite units": [[2], [-2]],
    "empty clause": [[1], []],
}


def as_text(binary):
    steps = []
    for step in binary.split(b"\0")[:-1]:
        literals, number, shift = [], 0, 0
        for byte in step[1:]:
            number, shift = number | (byte & 127) << shift, shift + 7
            if byte < 128:
                literals.append(-(number >> 1) if number & 1 else number >> 1)
                number = shift = 0
        steps.append({b"a": "", b"d": "d "}[step[:1]] + " ".join(map(str, [*literals, 0])))
    return "\n".join(steps) + "\n"


def is_proof(text, path="f.cnf"):
    return check_proof(parse_dimacs(Path(path).read_text()), text).ok


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize(("algorithm", "threads"), [("auto", 1), ("auto", 3), ("cdcl", 2)])
def test_proofs_check(name, algorithm, threads):
    write_cnf("f.cnf", FORMULAS[name])
    for path, binary in ("binary", True), ("text", False):
        result = solve("f.cnf", algorithm, proof=path, binary=binary, threads=threads)
        assert (result.status, result.engine) == ("UNSATISFIABLE", "cadical")
    assert as_text(Path("binary").read_bytes()) == Path("text").read_text()
    assert is_proof(Path("text").read_text())


def test_the_checker_rejects_a_wrong_proof():
    write_cnf("f.cnf", pigeonhole(5))
    assert not is_proof("1 0\n0\n")


@pytest.mark.parametrize("flags", [(), ("--no-binary",)])
@pytest.mark.parametrize("name", ["pigeons", "opposite units"])
def test_an_earlier_proof_is_replaced(flags, name):
    write_cnf("f.cnf", FORMULAS[name])
    assert [hamsat("f.cnf", "proof", *flags).returncode for _ in range(2)] == [20, 20]
    assert hamsat("--proof", "proof", stdin="p cnf 1 1\n1 0\n").returncode == 10
    assert Path("proof").read_bytes() == b""


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("b.cnf", b""),
        ("b", b"c x\np cnf 1 1\n1 0\n"),
        ("b", b"1 2 0\n-1 0\n"),
        ("b", gzip.compress(b"p cnf 0 0\n", mtime=0)),
        ("b", "p cnf 0 0\n".encode("utf-16")),
        ("b", "dear diary".encode("utf-16-le")),
        ("b", b"5\n3\n0\n"),
        ("b", b"a shopping list\n"),
    ],
)
def test_nothing_else_is_overwritten(name, content):
    Path(name).write_bytes(content)
    refused = hamsat(write_cnf("a.cnf", [[1], [-1]]), name)
    assert (refused.returncode, refused.stdout, Path(name).read_bytes()) == (2, "", content)


def test_the_input_is_refused_under_any_name():
    Path("f").write_text("0\n")
    os.symlink("f", "link")
    assert "it is the input" in hamsat("f", "link").stderr
    assert Path("f").read_text() == "0\n"


def test_other_algorithms_say_why_they_cannot():
    refused = hamsat("-a", "ppz", write_cnf("f.cnf", [[1]]), "proof")
    assert refused.returncode == 2
    assert "auto, cdcl" in refused.stderr
    assert not Path("proof").exists()


def test_a_full_disk_is_an_error_and_leaves_no_short_proof():
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    failed = hamsat(write_cnf("f.cnf", pigeonhole(7)), "proof", preexec_fn=limit_file_size)
    assert (failed.returncode, lines_of(failed.stdout, "s")) == (1, [])
    assert "cannot write the proof" in failed.stderr
    assert Path("proof").read_bytes() == b""
