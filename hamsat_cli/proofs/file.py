"""The proof file: guarding what is there, and writing it as the engine's proof streams in."""

import os
import re
import socket
import stat
import threading
from contextlib import suppress

from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.cnf.source import STANDARD_INPUT
from hamsat_cli.errors import HamsatError, OptionError
from hamsat_cli.proofs.drat import ProofTranslator
from hamsat_cli.text import printable

_FORMULA_NAME = r"(?i)\.(w?cnf|q?dimacs)(\.(gz|bz2|xz|lzma))?$"
_BINARY_PROOF = rb"(?s)a\0|[ad][^\0]+\0[ad].*\0|[ad][^\0]+\0a\0"
_LOOK = 1 << 16


def guard_proof_path(path: str, input_path: str | None) -> None:
    """Only an empty file or an earlier proof may be overwritten, since `hamsat *.cnf` makes the
    second formula the proof argument."""

    def refuse(cause: str) -> OptionError:
        return OptionError(f"refusing to write the proof to {printable(path)}: {cause}")

    try:
        found = os.stat(path)
    except OSError:
        return  # Nothing is there to lose; opening it will say if it cannot be made.
    if stat.S_ISCHR(found.st_mode):
        return
    source = 0 if input_path == STANDARD_INPUT else input_path
    for role, other in (("the input", source), ("standard output", 1)):
        with suppress(OSError):
            if other is not None and os.path.samestat(found, os.stat(other)):
                raise refuse(f"it is {role}")
    if stat.S_ISREG(found.st_mode) and (re.search(_FORMULA_NAME, path) or not _is_spent(path)):
        raise refuse("it holds a formula or other data, and no proof (hamsat solves one FILE)")


def _is_spent(path: str) -> bool:
    """Whether the file is empty or a DRAT proof.

    Clauses without a header look like a text proof, but neither delete nor end in a lone 0.
    """
    try:
        with open(path, "rb") as file:
            head = file.read(_LOOK)
            file.seek(max(0, file.seek(0, os.SEEK_END) - 3))
            tail = file.read()
    except OSError:
        return False
    if not head or re.match(_BINARY_PROOF, head):
        return True
    only_steps = re.fullmatch(rb"(?:(?:d )?(?:-?\d+ )*+0\n)*+[-\dd ]*", head) is not None
    return only_steps and (b"d " in head or tail in (b"0\n", b"\n0\n"))


class Proof:
    """The engine writes to a pipe, because it would not notice a full disk.

    Unless `finish` succeeds, `close` empties the file: no part of a proof is left to be taken
    for the whole.
    """

    def __init__(self, path: str, clauses: Clauses, binary: bool) -> None:
        self._name = printable(path)
        self._translator = ProofTranslator(clauses.variables, binary)
        self._error: BaseException | None = None
        self._relay: threading.Thread | None = None
        self._whole = False
        try:
            self._file = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
        except OSError as error:
            raise self._failure(error) from None
        self._regular = stat.S_ISREG(os.fstat(self._file).st_mode)

    def connect(self) -> int:
        """A pipe for the engine. The caller closes it once the engine has its own copy."""
        # A socket pair, because python-sat opens its end for reading as well.
        reader, writer = (end.detach() for end in socket.socketpair())
        self._relay = threading.Thread(target=self._copy, args=(reader,), daemon=True)
        self._relay.start()
        return writer

    def check(self) -> None:
        if self._error:
            raise self._error

    def finish(self) -> None:
        """Call when the engine has proved UNSAT and is gone."""
        if self._relay:
            self._relay.join()
        self.check()
        if self._translator.in_step:
            raise HamsatError(f"{self._name}: the engine's proof is cut off")
        self._write(b"a\0")  # The engine may leave the last step out.
        try:
            if self._regular:
                os.fsync(self._file)
        except OSError as error:
            raise self._failure(error) from None
        self._whole = True

    def close(self) -> None:
        """Call when the engine is gone."""
        if self._relay:
            self._relay.join()
        if self._regular and not self._whole:
            with suppress(OSError):
                os.ftruncate(self._file, 0)
        os.close(self._file)

    def _copy(self, reader: int) -> None:
        while piece := os.read(reader, _LOOK):
            try:
                if not self._error:
                    self._write(piece)
            except (HamsatError, MemoryError) as error:
                self._error = error
        os.close(reader)

    def _write(self, piece: bytes) -> None:
        rest = memoryview(self._translator.translate(piece))
        try:
            while rest:
                rest = rest[os.write(self._file, rest) :]
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> HamsatError:
        return HamsatError(f"{self._name}: cannot write the proof: {error.strerror}")
