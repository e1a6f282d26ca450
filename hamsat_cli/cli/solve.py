"""hamsat [solve]"""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click

from hamsat_cli import __version__
from hamsat_cli.algorithms import registry, run
from hamsat_cli.algorithms.options import AUTO, DEFAULT_MISS, PROOF_FORMATS, TIGHTEST, Options
from hamsat_cli.algorithms.result import UNSATISFIABLE
from hamsat_cli.cli import common, process
from hamsat_cli.cli.common import PATH, flag, option
from hamsat_cli.cli.report import Report
from hamsat_cli.cnf.formula import Formula
from hamsat_cli.cnf.source import STANDARD_INPUT, STANDARD_OUTPUT
from hamsat_cli.errors import OptionError
from hamsat_cli.spelling import named

if TYPE_CHECKING:
    from hamsat_cli.cli.answer_file import AnswerFile

_ALL = "all"

_EXAMPLES = """\b
Examples:
  hamsat formula.cnf.xz | hamsat verify formula.cnf.xz
  hamsat -t 60 formula.cnf proof.drat
  hamsat -a dgh-kSAT -R auto --checkpoint run.json formula.cnf

Exit: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error, 2 bad usage.
"""


def _complete_algorithm(_: click.Context, __: click.Parameter, start: str) -> list[str]:
    return [name for name in registry.NAMES if name.lower().startswith(start.lower())]


def _radius(_: click.Context, __: click.Parameter, text: str | None) -> int | str | None:
    if text is None or text.lower() in (AUTO, TIGHTEST):
        return text and text.lower()
    try:
        return int(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a whole number, 'auto' or 'tightest'.") from None


def _model_count(_: click.Context, __: click.Parameter, text: str | None) -> int | str | None:
    if text is None or text.lower() == _ALL:
        return text and _ALL
    if not (text.isascii() and text.isdigit() and len(text) < 100 and int(text)):
        raise click.BadParameter(f"{text!r} is not a whole number above 0, or 'all'.")
    return int(text)


@click.command("solve", cls=common.Command, epilog=_EXAMPLES)
@click.argument("file", type=PATH, required=False)
@click.argument("proof_argument", metavar="PROOF", type=PATH, required=False)
@option(
    "Algorithm",
    "-a",
    "--algorithm",
    default="auto",
    metavar="NAME",
    shell_complete=_complete_algorithm,
    help="Default: auto; 'hamsat algorithms' lists them.",
)
@option("Algorithm", "--seed", default=0, metavar="N", help="From 0 (default) to 2^64-1.")
@option(
    "Papers",
    "-R",
    "--radius",
    callback=_radius,
    metavar="N|auto|tightest",
    help="The balls' radius; default: the paper's.",
)
@option(
    "Papers",
    "-l",
    "--threshold",
    type=int,
    metavar="N",
    help="The clause length l; default: the paper's.",
)
@option("Papers", "--blocks", type=int, metavar="D", help="Lemma 6's code, of D greedy blocks.")
@flag("Papers", "--plain", help="No pruning: the paper's own counts.")
@option(
    "Papers", "--miss", type=float, metavar="P", help=f"Chance to miss a model; {DEFAULT_MISS}."
)
@flag("Papers", "--monte-carlo", help="Print a randomized 'no' as UNSATISFIABLE.")
@common.limit_options
@option("Long runs", "--checkpoint", type=PATH, metavar="FILE", help="Save progress; resume.")
@option("Long runs", "--cluster", metavar="ADDRESS", help="A Dask scheduler, or 'local'.")
@common.input_options
@common.output_options
@option("Output", "--models", callback=_model_count, metavar="K|all", help="List distinct models.")
@option("Output", "-w", "--write", type=PATH, metavar="FILE", help="Copy the s and v lines there.")
@flag("Output", "--minisat", help="The second argument is MiniSat's result file.")
@option("Output", "--proof", type=PATH, metavar="FILE", help="Write a proof, like PROOF.")
@option(
    "Output",
    "--proof-format",
    type=click.Choice(PROOF_FORMATS, case_sensitive=False),
    default="drat",
    help="With sr, symmetry may refute too.",
)
@flag("Output", "--no-binary", help="Write the proof as text.")
@click.version_option(__version__, message="hamsat %(version)s")
@click.pass_context
def command(
    context: click.Context, /, file: str | None, proof_argument: str | None, **given: Any
) -> int:
    """Solve a DIMACS CNF formula, plain or compressed, from FILE or standard input.
    Each other command has its own --help.
    """
    if file is None and os.isatty(0):
        process.write(context.get_help() + "\n")
        return 2
    result_path = None
    if given.pop("minisat"):
        result_path, proof_argument = proof_argument, None
    if proof_argument is not None:
        if given["proof"] not in (None, proof_argument):
            raise OptionError("give the proof file once, as PROOF or with --proof")
        given["proof"] = proof_argument
    if given["proof"] == STANDARD_OUTPUT and given["as_json"]:
        raise OptionError("the proof and --json cannot share standard output")
    path = STANDARD_INPUT if file is None else file
    models, copy_path = given.pop("models"), given.pop("write")
    manner = {"strict": given.pop("strict"), "relaxed": given.pop("relaxed"), "names": bool(models)}
    report = Report(given, given["time_limit"], context.obj)
    options = Options(binary=not given.pop("no_binary"), **given).checked()
    if models:
        _check_listing(options, result_path)
    if options.cluster:
        process.silence_dask()
    with ExitStack() as cleanup:
        for copy in _answer_files(copy_path, result_path, path, options):
            report.copies.append(cleanup.enter_context(copy))
        doubtful_proof = None if copy_path else proof_argument
        return _solve(path, manner, options, models, report, doubtful_proof)


def _solve(
    path: str,
    manner: dict[str, bool],
    options: Options,
    models: int | str | None,
    report: Report,
    doubtful_proof: str | None,
) -> int:
    """`doubtful_proof` is a second argument that may have been meant for the answer."""

    def load() -> Formula:
        formula = run.load(path, report.control, **manner)
        for copy in report.copies:
            copy.begin()
        return formula

    if models:
        from hamsat_cli.cli.models import ModelList

        listing = ModelList(report, models if isinstance(models, int) else None)
        result = report.watch(lambda: run.run(load, path, options, report.control, listing.solve))
        return listing.answer(result)
    result = report.watch(lambda: run.run(load, path, options, report.control))
    if result.status != UNSATISFIABLE and doubtful_proof and os.path.isfile(doubtful_proof):
        process.complain(
            "warning",
            f"{doubtful_proof} holds no answer: the second argument is for a proof of UNSAT; "
            "use -w FILE for the s and v lines, or --minisat for MiniSat's result file",
        )
    return report.answer(result)


def _check_listing(options: Options, result_path: str | None) -> None:
    if options.algorithm not in ("auto", "cdcl"):
        raise OptionError(f"--models is not for {options.algorithm}, but for auto, cdcl")
    for name in ("proof", "checkpoint", "cluster"):
        if getattr(options, name):
            raise OptionError(f"--models cannot go with {named(name)}")
    if result_path is not None:
        raise OptionError("MiniSat's result file holds one model; with --models use -w FILE")


def _answer_files(
    copy_path: str | None, result_path: str | None, input_path: str, options: Options
) -> "Iterator[AnswerFile]":
    proof = None if options.proof == STANDARD_OUTPUT else options.proof
    others = {"the input": input_path, "the proof": proof, "the checkpoint": options.checkpoint}
    for path, for_minisat in ((copy_path, False), (result_path, True)):
        if path is not None:
            from hamsat_cli.cli.answer_file import AnswerFile
            from hamsat_cli.cnf.guard import guard_path, holds_a_formula

            if path in ("", STANDARD_OUTPUT):
                raise OptionError("the answer's file needs a name, and not '-' or an empty one")
            guard_path(path, "the answer", others, holds_a_formula)
            others["the file of -w"] = path
            yield AnswerFile(path, for_minisat)
