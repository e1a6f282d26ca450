"""The checker of certificates: plain Python, whole numbers, and no code shared with a search."""

from collections.abc import Callable

from hamsat_cli.structure.certificates import Equations, Inequalities
from hamsat_cli.structure.checker.sums import check_equations, check_inequalities
from hamsat_cli.structure.checker.symmetry import check_steps
from hamsat_cli.structure.finding import Finding, Premises


def check(premises: Premises, finding: Finding, pause: Callable[[], None] = lambda: None) -> None:
    """Raise CertificateError unless the premises, if they have a model, have one together with
    the finding's clauses. `pause` is called often, and may raise to give the check up."""
    certificate = finding.certificate
    if isinstance(certificate, Inequalities):
        check_inequalities(premises, certificate, pause)
    elif isinstance(certificate, Equations):
        check_equations(premises, certificate, finding.added, pause)
    else:
        check_steps(premises, certificate, finding.added, pause)
