"""What a reasoning engine hands back, and what its checker is given."""

from collections.abc import Sequence
from typing import NamedTuple

from hamsat_cli.errors import HamsatError

# Literals are signed here, with variable v of `Clauses` as v + 1, as in `Clauses.signed`.
Clause = Sequence[int]
Premises = frozenset[frozenset[int]]


class CertificateError(HamsatError):
    """A certificate does not prove what its finding claims."""


class Finding(NamedTuple):
    """The formula without `removed` and with `added` is satisfiable if the formula is, and each
    of its models is a model of the formula. The certificate proves the first half."""

    added: Sequence[Clause] = ()  # With the empty clause, the finding is a refutation.
    removed: Sequence[Clause] = ()
    certificate: object = None
    reason: str = ""  # For the user: why there is no model, or what was derived.
    model: bytes | None = None  # A value for each variable.

    @property
    def refutes(self) -> bool:
        return any(not clause for clause in self.added)
