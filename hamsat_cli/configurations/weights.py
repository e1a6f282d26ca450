"""What it costs to change each variable: lines of `NAME-OR-NUMBER WEIGHT`."""

import re
from collections.abc import Mapping

from hamsat_cli.cnf.source import Path
from hamsat_cli.configurations.configuration import Warn, chosen_literals, report
from hamsat_cli.configurations.document import Document
from hamsat_cli.configurations.names import BadValueError, Names
from hamsat_cli.configurations.sheet import Sheet
from hamsat_cli.errors import InputError
from hamsat_cli.text import quoted

Weights = dict[int, int]  # By variable; 1 for the rest.
_HEAVIEST = 10**18
_WANTED = "a whole number from 1 to 10^18"


def read_weights(path: Path, names: Names, strict: bool, warn: Warn) -> Weights:
    document = Document(path)
    sheet = Sheet(document.source, names)
    weights: Weights = {}
    for number, line in enumerate(document.lines(), 1):
        try:
            if pair := _split(line.strip(" \t,;\xa0"), names):
                name, weight = pair
                if variable := _variable(name, names):
                    sheet.has_names = True
                    if weights.setdefault(variable, weight) != weight:
                        raise BadValueError(f"{quoted(name)} already has another weight")
                else:
                    sheet.unknown.setdefault(name, number)
        except BadValueError as error:
            raise sheet.error(number, error) from None
    report(sheet, strict, warn)
    return weights


def given_weights(weights: Mapping[int, int] | Mapping[str, int], names: Names) -> Weights:
    for weight in weights.values():
        if type(weight) is not int or not 1 <= weight <= _HEAVIEST:
            raise InputError("weights", None, f"a weight is {_WANTED}, not {weight!a}")
    return {abs(chosen_literals([key], names, "weights")[0]): w for key, w in weights.items()}


def _split(line: str, names: Names) -> tuple[str, int] | None:
    """None for a blank line or a comment."""
    line = re.sub(r"(?:^|\s)#(?:\s.*|$)|^#.*", "", line).strip()
    head, word = re.fullmatch(r"(?s)(.*[\s,;=]|)(.*)", line).groups()  # type: ignore[union-attr]
    name, word = head.strip(" \t,;=\xa0").strip('"'), word.strip('"')
    if not line or (re.match(r"c(\s|$)", line) and not names.find(name)):
        return None
    if not name:
        raise BadValueError(f"expected a name or number and then a weight, found {quoted(line)}")
    if not re.fullmatch(r"\+?[0-9]{1,19}", word) or not 1 <= int(word) <= _HEAVIEST:
        raise BadValueError(f"a weight is {_WANTED}, not {quoted(word)}")
    return name, int(word)


def _variable(name: str, names: Names) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,17}", name):
        return names.find_symbol(name)
    names.check_range(int(name))
    return int(name)
