"""hamsat [solve]"""

import os
from typing import Any

import click

from hamsat_cli import __version__
from hamsat_cli.algorithms import registry, run
from hamsat_cli.algorithms.options import AUTO, DEFAULT_MISS, PROOF_FORMATS, TIGHTEST, Options
from hamsat_cli.cli import common, process
from hamsat_cli.cli.common import PATH, flag, option
from hamsat_cli.cli.report import Report
from hamsat_cli.cnf.source import STANDARD_INPUT
from hamsat_cli.errors import OptionError

_EXAMPLES = """\b
Examples:
  hamsat formula.cnf.xz | hamsat verify formula.cnf.xz
  hamsat -t 60 formula.cnf proof.drat
  hamsat -a dgh-kSAT -R auto --checkpoint run.json formula.cnf
  hamsat nearest features.cnf --from broken.config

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
    help=f"{', '.join(registry.NAMES)}. Default: auto.",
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
@option("Output", "--proof", type=PATH, metavar="FILE", help="Write a DRAT proof, like PROOF.")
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
    if proof_argument is not None:
        if given["proof"] not in (None, proof_argument):
            raise OptionError("give the proof file once, as PROOF or with --proof")
        given["proof"] = proof_argument
    path = STANDARD_INPUT if file is None else file
    manner = {"strict": given.pop("strict"), "relaxed": given.pop("relaxed")}
    report = Report(given, given["time_limit"], context.obj)
    options = Options(binary=not given.pop("no_binary"), **given).checked()
    if options.cluster:
        process.silence_dask()
    control = report.control
    result = report.watch(
        lambda: run.run(lambda: run.load(path, control, **manner), path, options, control)
    )
    return report.answer(result)
