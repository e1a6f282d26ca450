"""The engines of `structure`. Nothing that they find leaves here before its certificate passes."""

from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module

from hamsat_cli.algorithms.portfolio.derivation import Step
from hamsat_cli.algorithms.portfolio.turn import Turn, Verdict
from hamsat_cli.structure.finding import CertificateError, Finding


def gauss(turn: Turn) -> Verdict:
    return _reason(turn, "gauss", "parity")


def counting(turn: Turn) -> Verdict:
    return _reason(turn, "counting", "counting")


def symmetry(turn: Turn) -> Verdict:
    def lines(finding: Finding) -> Iterable[bytes]:
        from hamsat_cli.structure.symmetry import proof_lines

        return proof_lines(finding, turn.clauses.variables)

    return _reason(turn, "symmetry", "symmetry", lines)


def _reason(
    turn: Turn, engine: str, module: str, lines: Callable[[Finding], Iterable[bytes]] | None = None
) -> Verdict:
    assert turn.derivation
    finding = import_module(f"hamsat_cli.structure.{module}").search(turn.clauses, turn.meter)
    work = turn.meter.all_work()
    if finding.model is not None:
        return Verdict(True, finding.model, work, finding.reason)
    if not finding.added or turn.is_over:
        return Verdict(None, None, work)
    turn.status = "checking its certificate"
    try:
        checker = import_module(f"hamsat_cli.structure.checker.{module}")
        checker.check(turn.derivation.premises, finding)
    except CertificateError as error:
        turn.control.listener.warn(f"ignoring {engine}, whose certificate failed: {error}")
        return Verdict(None, None, work)
    if not finding.refutes:
        step = Step(turn.derivation, engine, finding, lines and partial(lines, finding))
        return Verdict(None, None, work, derived=step)
    if turn.draft and lines:
        turn.draft.write_lines(lines(finding))
    return Verdict(False, None, work, finding.reason)
