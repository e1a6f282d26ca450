"""hamsat algorithms"""

import json
import os
import shutil
from typing import Any

import click
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hamsat_cli.algorithms import forecast, run
from hamsat_cli.algorithms.options import Options
from hamsat_cli.algorithms.registry import ALGORITHMS, Algorithm
from hamsat_cli.cli import common, process
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.cnf.dimacs import read_dimacs
from hamsat_cli.runtime.cores import usable_cores
from hamsat_cli.text import readable_count, readable_time

_SAMPLE_SECONDS = 0.12
_ABOUT_BOUNDS = """\
These are the papers' asymptotic bounds, for n variables and m clauses of width k.
What hamsat guarantees is larger; give a FILE to see it."""


@click.command("algorithms", cls=common.Command)
@click.argument("file", type=common.PATH, required=False)
@common.threads_option
@common.input_options
@common.json_option
def command(file: str | None, threads: int | None, as_json: bool, **manner: bool) -> int:
    """List the algorithms; with FILE, forecast what each would cost on it."""
    process.die_on_signals()
    threads = Options(threads=threads).checked().threads or usable_cores()
    times: dict[str, float] = {}
    if file is None:
        title = _ABOUT_BOUNDS
        rows = [_entry(algorithm) for algorithm in ALGORITHMS]
    else:
        formula = read_dimacs(file, strict=manner["strict"], relaxed=manner["relaxed"])
        for warning in formula.warnings:
            process.complain("warning", warning)
        clauses = Clauses(formula)
        title = f"{run.describe(formula, clauses)}; times are estimates for -j {threads}"
        rows = [_forecast(algorithm, clauses, threads, times) for algorithm in ALGORITHMS]
    if as_json:
        process.write(json.dumps({"algorithms": rows}) + "\n")
    else:
        process.write(_table(title, rows) + _advice(times))
    return 0


def _advice(times: dict[str, float]) -> str:
    """By log10 of the forecast seconds."""
    lines = []
    for words, proves in (("with a proof of UNSAT", True), ("with a small chance of error", False)):
        names = [
            each.name for each in ALGORITHMS if each.name in times and each.proves_unsat == proves
        ]
        lines += (
            [f"Fastest guarantee {words}: {min(names, key=times.__getitem__)}\n"] if names else []
        )
    return "".join(["\n", *lines]) if lines else ""


def _entry(algorithm: Algorithm) -> dict[str, Any]:
    return {
        "algorithm": algorithm.name,
        "bound": algorithm.bound,
        "proves_unsat": algorithm.proves_unsat,
        "source": algorithm.source,
    }


def _forecast(
    algorithm: Algorithm, clauses: Clauses, threads: int, times: dict[str, float]
) -> dict[str, Any]:
    applies = run.why_not(algorithm, clauses) is None
    row: dict[str, Any] = {"algorithm": algorithm.name, "applies": applies}
    row |= dict.fromkeys(("radius", "threshold", "tasks", "worst_case_leaves", "time"))
    if applies and algorithm.from_paper:
        plan = algorithm.module.plan(clauses, Options())
        row |= {name: plan.parameters.get(name) for name in ("radius", "threshold")}
        batch = plan.parameters.get("batch")
        count = readable_count(plan.task_count * (batch or 1), 10**7)
        row["tasks"] = f"{count} {'trials' if batch else plan.unit}"
        leaves = plan.worst_case_leaves
        row["worst_case_leaves"] = leaves and readable_count(leaves, 10**7)
        if not clauses.has_empty_clause:
            times[algorithm.name] = forecast.log_seconds(plan, threads, _SAMPLE_SECONDS)
            row["time"] = readable_time(times[algorithm.name])
    return row


def _table(title: str, rows: list[dict[str, Any]]) -> str:
    headings = {"radius": "R", "threshold": "l", "worst_case_leaves": "worst-case leaves"}
    headings["bound"] = "paper's bound"
    table = Table(box=None, pad_edge=False)
    for key in rows[0]:
        heading = headings.get(key, key.replace("_unsat", " UNSAT"))
        table.add_column(heading, no_wrap=key == "algorithm", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row.values()))
    console = Console(width=shutil.get_terminal_size().columns if os.isatty(1) else 200)
    with console.capture() as capture:
        console.print(table)
    return "".join(f"{line.rstrip()}\n" for line in [title, "", *capture.get().splitlines()])


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else str(value)
