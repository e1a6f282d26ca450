"""What a proof may overwrite."""

import os
import re
import stat
from contextlib import suppress

from hamsat_cli.cnf.source import STANDARD_INPUT
from hamsat_cli.errors import OptionError
from hamsat_cli.proofs.file import STANDARD_OUTPUT
from hamsat_cli.text import printable

_FORMULA_NAME = r"(?i)\.(w?cnf|q?dimacs)(\.(gz|bz2|xz|lzma))?$"
_BINARY_PROOF = rb"(?s)a\0|[ad][^\0]+\0[ad].*\0|[ad][^\0]+\0a\0"
_LOOK = 1 << 16


def guard_proof_path(path: str, input_path: str | None) -> None:
    """Only an empty file or an earlier proof may be overwritten, since `hamsat *.cnf` makes the
    second formula the proof argument."""

    def refuse(cause: str) -> OptionError:
        return OptionError(f"refusing to write the proof to {printable(path)}: {cause}")

    if path == STANDARD_OUTPUT:
        return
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
