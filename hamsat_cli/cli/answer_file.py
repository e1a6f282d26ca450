"""A copy of the answer in a file: CaDiCaL's `-w`, or MiniSat's second argument."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Self

from hamsat_cli.algorithms.result import SATISFIABLE, UNSATISFIABLE
from hamsat_cli.errors import HamsatError
from hamsat_cli.text import printable

_MINISAT_WORDS = {SATISFIABLE: "SAT", UNSATISFIABLE: "UNSAT"}


class AnswerFile:
    """It is opened before the run, so that a wrong path costs no search, and emptied only once
    the formula has been read, so that bad input leaves an earlier answer as it was."""

    def __init__(self, path: str, for_minisat: bool) -> None:
        self._path = path
        self._for_minisat = for_minisat
        self._is_new = not os.path.lexists(path)
        self._has_begun = False
        with self._explaining():
            self._file = open(path, "ab")  # noqa: SIM115

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            if self._is_new and not self._has_begun:
                os.unlink(self._path)
            self._file.close()

    def begin(self) -> None:
        if not self._has_begun and stat.S_ISREG(os.fstat(self._file.fileno()).st_mode):
            with self._explaining():
                self._file.truncate(0)
        self._has_begun = True

    def write_status(self, status: str) -> None:
        words = _MINISAT_WORDS.get(status, "INDET") if self._for_minisat else f"s {status}"
        self._write([f"{words}\n".encode()])

    def write_model(self, v_lines: Iterable[bytes]) -> None:
        self._write(_as_one_line(v_lines) if self._for_minisat else v_lines)

    def _write(self, pieces: Iterable[bytes]) -> None:
        self.begin()
        with self._explaining():
            self._file.writelines(pieces)
            self._file.flush()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"cannot write the answer: {error.strerror}"
            raise HamsatError(f"{printable(self._path)}: {cause}") from None


def _as_one_line(v_lines: Iterable[bytes]) -> Iterator[bytes]:
    for index, piece in enumerate(v_lines):
        yield piece[1 if index else 2 : -1].replace(b"\nv", b"")
    yield b"\n"
