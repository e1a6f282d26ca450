"""The default solver against any peers, file by file in one run."""

import csv
import re
import shlex
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks import families
from benchmarks.harness import HAMSAT, Run, Setting, expect, new_figure, run, table
from hamsat_cli import Formula, read_dimacs

INDUSTRIAL = ("comp-application", "comp-2009-preprocessed")


class Entry(NamedTuple):
    family: str
    solved: bool
    seconds: float  # Twice the limit if not solved: the PAR-2 score.
    cpu_seconds: float


def race_files(folder: Path) -> dict[Path, str]:
    """Each file with its known status. An index.tsv narrows them to those it marks `race`."""
    if (folder / "index.tsv").exists():
        with open(folder / "index.tsv") as index:
            rows = list(csv.DictReader(index, delimiter="\t"))
        return {folder / row["file"]: row["status"] for row in rows if row["race"] == "1"}
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path: "?" for path in paths if {".cnf", ".dimacs"} & set(path.suffixes)}


def checked_status(finished: Run, formula: Formula, who: str) -> str:
    if re.search(r"(?m)^s UNSATISFIABLE", finished.output):
        return "UNSAT"
    if finished.code < 0 or not re.search(r"(?m)^s SATISFIABLE", finished.output):
        return "?"
    lines = re.findall(r"(?m)^v (.*)", finished.output)
    model = {int(word) for line in lines for word in line.split()} - {0}
    consistent = model.isdisjoint(-literal for literal in model)
    expect(consistent and all(map(model.intersection, formula)), f"{who} on {formula.source}")
    return "SAT"


def race_on(path: Path, known: str, setting: Setting) -> dict[str, Entry]:
    formula = read_dimacs(path)
    clean = str(families.write(setting.scratch / "clean.cnf", formula, formula.variable_count))
    ours = [HAMSAT, "-t", str(setting.limit), str(path)]
    commands = {"hamsat": ours, "hamsat -j 1": [*ours, "-j", "1"]}
    for name, command in setting.peers.items():
        words = shlex.split(command if "{}" in command else command + " {}")
        commands[name] = [word.replace("{}", clean) for word in words]
    entries, statuses = {}, {known}
    for name, words in commands.items():
        finished = run(*words, limit=setting.limit + (words[0] == HAMSAT))
        status = checked_status(finished, formula, name)
        statuses.add(status)
        solved = status != "?" and finished.seconds <= setting.limit
        score = finished.seconds if solved else 2 * setting.limit
        entries[name] = Entry(path.parent.name, solved, score, finished.cpu_seconds)
    expect(not statuses >= {"SAT", "UNSAT"}, f"the answers on {path} disagree")
    print(path.name, *(f"{entry.seconds:.2f}" for entry in entries.values()), file=sys.stderr)
    return entries


def draw_cactus(results: list[dict[str, Entry]], path: Path) -> None:
    figure, axes = new_figure()
    for name in results[0]:
        times = sorted(result[name].seconds for result in results if result[name].solved)
        axes.plot(range(1, len(times) + 1), times, marker=".", label=name)
    axes.set(xlabel=f"files solved, of {len(results)}", ylabel="seconds")
    axes.legend()
    figure.savefig(path)


def measure(setting: Setting) -> str:
    folder = setting.data or setting.scratch / "generated"
    if setting.data is None:
        families.generate_race(folder)
    results = [race_on(path, known, setting) for path, known in race_files(folder).items()]
    if not results:
        raise SystemExit(f"there is no CNF file in {folder}")
    draw_cactus(results, setting.out / "race.png")
    names = list(results[0])
    groups: dict[str, list[dict[str, Entry]]] = {}
    for result in results:
        groups.setdefault(result["hamsat"].family, []).append(result)
    totals = {"all": results}
    if industrial := [result for family in INDUSTRIAL for result in groups.get(family, [])]:
        totals["industrial"] = industrial

    def par2(group: list[dict[str, Entry]], name: str) -> float:
        return sum(result[name].seconds for result in group)

    def cell(group: list[dict[str, Entry]], name: str) -> str:
        return f"{sum(result[name].solved for result in group)}, {par2(group, name):.1f} s"

    rows = [
        [f"{family} ({len(group)})", *(cell(group, name) for name in names)]
        for family, group in (groups | totals).items()
    ]
    cpu = (sum(result[name].cpu_seconds for result in results) for name in names)
    rows.append(["CPU time, all", *(f"{seconds:.0f} s" for seconds in cpu)])
    for peer in setting.peers:
        for label, group in totals.items():
            ratios = (f"**{par2(group, name) / par2(group, peer):.2f}**" for name in names)
            rows.append([f"PAR-2 against {peer}, {label}", *ratios])
    heading = f"Files solved and PAR-2 sum, at {setting.limit:g} s"
    return f"{table([heading, *names], rows)}\n\n![Cactus plot of the race](race.png)"
