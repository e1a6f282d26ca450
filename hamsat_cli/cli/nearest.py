"""hamsat nearest"""

from collections.abc import Iterator
from typing import Any

import click

from hamsat_cli.algorithms import run
from hamsat_cli.cli import common
from hamsat_cli.cli.common import PATH, option
from hamsat_cli.cli.report import Report
from hamsat_cli.cnf.formula import Formula
from hamsat_cli.cnf.solution import AssignmentReader, describe, read_target
from hamsat_cli.cnf.source import STANDARD_INPUT
from hamsat_cli.errors import OptionError
from hamsat_cli.nearest import query
from hamsat_cli.nearest.result import OPTIMUM_FOUND, NearestResult

_EXAMPLES = """\b
Examples:
  hamsat nearest features.cnf --from broken.config --fix CAMERA --top 3
  hamsat old.cnf | hamsat nearest new.cnf --from -

Exit code: 30 closest, 10 a model not proved closest, 21 none within the radius,
20 unsatisfiable, 0 unknown.
"""


@click.command("nearest", cls=common.Command, epilog=_EXAMPLES)
@click.argument("file", type=PATH)
@option(
    "Query",
    "--from",
    "start",
    type=PATH,
    required=True,
    metavar="ASSIGNMENT",
    help="v lines, literals or names; - is standard input. Unlisted variables are free.",
)
@option("Query", "--fix", multiple=True, metavar="LITERAL|NAME", help="Hold a choice; repeatable.")
@option("Query", "-R", "--radius", type=int, metavar="N", help="Look only within this distance.")
@option("Query", "--top", default=1, metavar="K", help="List up to K repairs, none inside another.")
@common.limit_options
@common.input_options
@common.output_options
@click.pass_obj
def command(started: float, /, file: str, start: str, fix: tuple[str, ...], **given: Any) -> int:
    """Find the model of FILE that changes the fewest values of an assignment."""
    if file == start == STANDARD_INPUT:
        raise OptionError("the formula and the assignment cannot both be standard input")
    manner = {"strict": given.pop("strict"), "relaxed": given.pop("relaxed"), "names": True}
    with_models = given["as_json"] and not given["no_model"]
    report = Report(given, given["time_limit"], started)
    limits = query.Limits(**given).checked()
    formula = Formula(file)

    def load() -> query.Question:
        nonlocal formula
        formula = run.load(file, report.control, **manner)
        fixed = AssignmentReader("--fix", formula).literals_of(fix)
        return query.Question(formula, read_target(start, formula), fixed)

    result = report.watch(lambda: query.run(load, limits, report.control))
    keys = _json_keys(result, with_models)
    return report.answer(result, _notes(result, formula, limits.top), result.distance, **keys)


def _notes(result: NearestResult, formula: Formula, top: int) -> Iterator[str]:
    for number, (changes, _) in enumerate(result.found, 1):
        if top > 1:
            yield f"repair {number}: distance {len(changes)}"
        for change in changes:
            values = f"{change.old} -> {change.new}".lower()
            yield f"change {describe(formula, change.variable)}: {values}"
    if result.clash:
        choices = ", ".join(describe(formula, literal) for literal in result.clash)
        yield f"these fixed choices clash: {choices}"
    elif result.status not in (OPTIMUM_FOUND, "UNSATISFIABLE"):
        yield f"lower bound: {result.lower_bound}"


def _json_keys(result: NearestResult, with_models: bool) -> dict[str, Any]:
    repairs = [
        {
            "distance": len(changes),
            "changes": [change._asdict() for change in changes],
            "model": model.literals(1, result.variable_count) if with_models else None,
        }
        for changes, model in result.found
    ]
    return {
        "distance": result.distance,
        "changes": repairs[0]["changes"] if repairs else None,
        "lower_bound": result.lower_bound,
        "repairs": repairs,
        "clash": result.clash,
    }
