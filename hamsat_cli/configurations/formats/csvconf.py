"""flamapy's `.csvconf`: `name,True` and `name,False`, also as spreadsheets save them."""

import re
from collections.abc import Sequence

from hamsat_cli.configurations.names import BadValueError, Names
from hamsat_cli.configurations.sheet import Entry, Wanted
from hamsat_cli.text import quoted

NAME = "csv"
_ROW = re.compile(
    r"""\s*(?P<name>"(?:[^"]|"")*"|[^"]*?)(?P<gap>\ *[,;\t|]\ *)
    (?P<quote>"?)(?P<value>[^,;\t|"]*?)(?P=quote)[,;|\s]*""",
    re.VERBOSE,
)
_WORDS = (("False", "True"), ("No", "Yes"), ("0", "1"), ("N", "Y"), ("F", "T"))
_TRUTH = {word.lower(): bool(truth) for pair in _WORDS for truth, word in enumerate(pair)}
_NOISE = re.compile(r"(?i)[,;|\s\"]*|sep=.")
_HEADINGS = ("value", "selected", "enabled", "state", "status", "selection")


def parse(line: str, names: Names) -> Entry | None:
    if _NOISE.fullmatch(line):
        return Entry("")
    if len(line) > 4096 or not (row := _ROW.fullmatch(line)):
        return None
    name, value = _unquoted(row["name"]), row["value"].strip().lower()
    variable = names.find(name)
    if value and value not in _TRUTH:
        if variable and "\t" not in row["gap"]:  # After a tab it may be a second name.
            raise BadValueError(
                f"{quoted(name)} can be True or False, but not {quoted(row['value'])}"
            )
        return Entry("") if not variable and value in _HEADINGS else None
    if not variable:
        return Entry(NAME, unknown=[name])
    return Entry(NAME, [variable if _TRUTH.get(value, True) else -variable])


class Writer:
    def __init__(self, lines: Sequence[str], wanted: Wanted) -> None:
        self._wanted = wanted
        rows = (row for line in lines if (row := _ROW.fullmatch(line)) and row["value"])
        self._sample = next(rows, None) or _ROW.fullmatch("name,True")

    def edit(self, line: str, entry: Entry) -> str | None:
        row = _ROW.fullmatch(line)
        if row is None or all(literal in self._wanted.model for literal in entry.literals):
            return line
        word = _like(row["value"].strip(), entry.literals[0] < 0)
        return f"{line[: row.start('value')]}{word}{line[row.end('value') :]}"

    def new_line(self, literal: int) -> str | None:
        assert self._sample
        name, (old_name, gap, quote, value) = (
            self._wanted.names.name_of(abs(literal)),
            self._sample.groups(),
        )
        if name and (old_name.startswith('"') or re.search('[,;\t|"]', name)):
            name = '"' + name.replace('"', '""') + '"'
        return f"{name}{gap}{quote}{_like(value.strip(), literal > 0)}{quote}"


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"').strip() if name.startswith('"') else name.strip()


def _like(sample: str, truth: bool) -> str:
    """The word for a truth value, of the sample's kind and letter case."""
    word = next((p for p in _WORDS if sample.lower() in map(str.lower, p)), _WORDS[0])[truth]
    return word.lower() if sample.islower() else word.upper() if sample.isupper() else word
