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

_SAMPLE_SECONDS = 0.15


@click.command("algorithms", cls=common.Command)
@click.argument("file", type=common.PATH, required=False)
@common.threads_option
@common.input_options
@common.json_option
def command(file: str | None, threads: int | None, as_json: bool, **manner: bool) -> int:
    """List the algorithms; with FILE, forecast what each would cost on it."""
    process.die_on_signals()
    threads = Options(threads=threads).checked().threads or usable_cores()
    if file is None:
        title = "Bounds hold up to a polynomial, for n variables and m clauses of width k."
        rows = [_entry(algorithm) for algorithm in ALGORITHMS]
    else:
        formula = read_dimacs(file, strict=manner["strict"], relaxed=manner["relaxed"])
        for warning in formula.warnings:
            process.complain("warning", warning)
        clauses = Clauses(formula)
        title = f"{run.describe(formula, clauses)}; times are estimates for -j {threads}"
        rows = [_forecast(algorithm, clauses, threads) for algorithm in ALGORITHMS]
    process.write(json.dumps({"algorithms": rows}) + "\n" if as_json else _table(title, rows))
    return 0


def _entry(algorithm: Algorithm) -> dict[str, Any]:
    return {
        "algorithm": algorithm.name,
        "bound": algorithm.bound,
        "proves_unsat": algorithm.proves_unsat,
        "source": algorithm.source,
    }


def _forecast(algorithm: Algorithm, clauses: Clauses, threads: int) -> dict[str, Any]:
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
            row["time"] = readable_time(forecast.log_seconds(plan, threads, _SAMPLE_SECONDS))
    return row


def _table(title: str, rows: list[dict[str, Any]]) -> str:
    headings = {"radius": "R", "threshold": "l", "worst_case_leaves": "worst-case leaves"}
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
