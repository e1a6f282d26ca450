"""Reading an assignment: any solver's output, bare literals, or variables by name."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from hamsat_cli.buffers import IntArray
from hamsat_cli.cnf.assignment import Assignment
from hamsat_cli.cnf.foreign import tidy
from hamsat_cli.cnf.formula import Formula, as_literal
from hamsat_cli.cnf.source import Path, decode, display_name, read_text
from hamsat_cli.errors import InputError
from hamsat_cli.text import printable, quoted, suggestion

_NUMBER = rb"(?:[-+]?[1-9]\d{0,17}|0)"
_LITERALS = re.compile(rb"\s*(?:[vV](?:\s+|$))?((?:%b(?:\s+|$))*+)(?:c(?:\s.*)?)?" % _NUMBER)
_BITS = re.compile(rb"\s*[vV]\s+([01]+)\s*")
_REMARK = re.compile(rb"(?i)\s*(?:[co](?:\s|$)|#)|\x1a")
_KCONFIG = re.compile(r"(\S+)=([yn])|# (\S+) is not set")
_STATUS = re.compile(
    rb"(?i)\s*(?:s\s+)?(?:(SAT|SATISFIABLE|OPTIMUM FOUND)"
    rb"|(UNSAT|UNSATISFIABLE|UNKNOWN|INDET|INDETERMINATE|NONE WITHIN RADIUS))\s*"
)


def read_model(path: Path, formula: Formula) -> Assignment:
    """What a solver claims to be a model."""
    reader = AssignmentReader(display_name(path), formula, "check")
    if not reader.read(path) and (formula.clause_count or not reader.saw_status):
        raise InputError(reader.source, None, "it lists no values, so there is no model to check")
    return reader.assignment


def read_target(path: Path, formula: Formula) -> Assignment:
    """An assignment to start from. An empty one is most likely a broken pipe or a wrong file."""
    reader = AssignmentReader(display_name(path), formula, "start from")
    if not reader.read(path):
        raise InputError(reader.source, None, "the assignment is empty (write 0 to mean that)")
    return reader.assignment


def _lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    pending: list[bytes] = []
    for chunk in chunks:
        # A final carriage return stays pending, since a line feed may follow it.
        cut = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1
        if cut:
            yield from b"".join([*pending, chunk[:cut]]).splitlines()
            pending.clear()
        pending.append(chunk[cut:])
    yield from b"".join(pending).splitlines()


class AssignmentReader:
    """Collects literals into `assignment`. `purpose` ends the words "there is no model to"."""

    def __init__(self, source: str, formula: Formula, purpose: str = "use") -> None:
        self.source = source
        self.formula = formula
        self.purpose = purpose
        self.assignment = Assignment(False)
        self.line: int | None = None
        self.saw_values = False
        self.saw_status = False
        self.bit_count = 0

    def read(self, path: Path) -> bool:
        """Whether the file gave a list of values, if only an empty one."""
        for number, text in enumerate(_lines(read_text(path)), 1):
            self.line = number
            self.read_line(text)
        if self.bit_count and self.bit_count < self.formula.highest_used:
            raise self.wrong_bit_count()
        return self.saw_values

    def is_bit_string(self, digits: bytes) -> bool:
        """MaxSAT solvers write `v 0100`. Digits that could be a literal, or the closing 0, are
        one; but a lone `v 0` does satisfy a formula that needs its one variable false."""
        count = self.formula.variable_count
        if self.saw_values:
            return 0 < self.bit_count < count
        if digits == b"0":
            return count == 1 and self.purpose == "check"
        return digits[0] == ord("0") or len(digits) > 18 or int(digits) > count

    def add_bits(self, digits: bytes) -> None:
        first, self.bit_count = self.bit_count + 1, self.bit_count + len(digits)
        if self.bit_count > self.formula.variable_count:
            raise self.wrong_bit_count()
        self.add([v if digit == ord("1") else -v for v, digit in enumerate(digits, first)])

    def wrong_bit_count(self) -> InputError:
        count = self.formula.variable_count
        return self.error(
            f"a string of {self.bit_count} bits is out of range for {count} variables"
        )

    def read_line(self, raw: bytes) -> None:
        text = raw if raw.isascii() else tidy(raw)
        literals = _LITERALS.fullmatch(text)
        if (bits := _BITS.fullmatch(text)) and self.is_bit_string(bits[1]):
            self.add_bits(bits[1])
        elif literals and literals[1]:
            self.add(list(map(int, literals[1].split())))
        elif named := self.named_by_line(raw, text):
            self.add([named])
        elif status := _STATUS.fullmatch(text):
            self.read_status(status)
        elif text.lstrip().startswith(b"{"):
            self.read_json(text)
        elif not (literals or _REMARK.match(text)):
            raise self.unreadable(decode(text).strip())

    def named_by_line(self, raw: bytes, text: bytes) -> int:
        """A solver's own lines should not cost us an index of all the names."""
        is_solvers = text[:2] in (b"c", b"c ", b"o ", b"s ")
        if is_solvers and not any(b" %b" % text.strip() in run for _, run in self.formula.comments):
            return 0
        return self.named(decode(raw)) or self.named(decode(text))

    def read_status(self, status: re.Match[bytes]) -> None:
        self.saw_status = True
        if status[2]:
            answer = status[2].decode().upper()
            raise self.error(f"the answer is {answer}, so there is no model to {self.purpose}")

    def read_json(self, text: bytes) -> None:
        """The output of `hamsat --json`."""
        import json

        try:
            answer = json.loads(text)
            status, model = answer["status"].encode(), list(answer["model"] or ())
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise self.error("this JSON is not the output of hamsat --json") from None
        if match := _STATUS.fullmatch(status):
            self.read_status(match)
        if answer["model"] is not None:
            self.add(self.literals_of(model))

    def literals_of(self, items: Iterable[Any]) -> list[int]:
        """From literals or names, or from a mapping of them to truth values."""
        if not isinstance(items, Mapping):
            return [self.literal_of(item) for item in items]
        if wrong := [value for value in items.values() if value not in (False, True)]:
            raise self.error(f"{wrong[0]!a} is not a truth value")
        return [self.literal_of(item) * (1 if value else -1) for item, value in items.items()]

    def literal_of(self, item: Any) -> int:
        """A literal given as a number, as the text of a number, or as NAME or -NAME."""
        if isinstance(item, str):
            text = tidy(item.encode(errors="replace")).strip()
            if not re.fullmatch(_NUMBER, text):
                if named := self.named(item) or self.named(decode(text)):
                    return named
                raise self.unreadable(item.strip())
            item = int(text)
        try:
            literal = as_literal(item)
        except ValueError as error:
            raise self.error(str(error)) from None
        self.check_range(literal)
        return literal

    def add(self, literals: list[int]) -> None:
        self.saw_values = True
        try:
            wrong = self.assignment.add(IntArray("i", literals), self.formula.variable_count)
        except OverflowError:
            wrong = max(literals, key=abs)
        if wrong:
            self.check_range(wrong)
            given, earlier = (describe(self.formula, sign * wrong) for sign in (1, -1))
            raise self.error(f"the literal {given} contradicts an earlier {earlier}")

    def check_range(self, literal: int) -> None:
        if abs(literal) > (count := self.formula.variable_count):
            raise self.error(f"variable {abs(literal)} is out of range: the formula has {count}")

    @cached_property
    def variables_by_name(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for variable, name in self.formula.names.items():
            if variable <= self.formula.variable_count:
                found.setdefault(_name_key(name), []).append(variable)
        return found

    def named(self, text: str) -> int:
        """The literal that NAME, +NAME, -NAME or a line of a Kconfig file stands for, or 0."""
        if not self.formula.names:
            return 0
        name, sign = _name_key(text), 1
        if name not in self.variables_by_name and name.startswith(("-", "+")):
            name, sign = name[1:].lstrip(), -1 if name[0] == "-" else 1
        elif name not in self.variables_by_name and (setting := _KCONFIG.fullmatch(name)):
            name, sign = setting[1] or setting[3], 1 if setting[2] == "y" else -1
        variables = self.variables_by_name.get(name, [0])
        if len(variables) > 1:
            shared = " and ".join(map(str, sorted(variables)[:2]))
            raise self.error(f"the name {quoted(name)} fits variables {shared}; give the number")
        return sign * variables[0]

    def unreadable(self, text: str) -> InputError:
        if "\x1b[" in text:
            return self.error(f"remove the terminal colour codes from {quoted(text)}")
        words = text.split()
        numeric = bool(words) and (words[0] in "vV" or words[0].lstrip("+-").isdigit())
        if self.formula.names:
            name, _, value = text.lstrip("+-").partition("=")
            if value and name in self.variables_by_name:
                return self.error(f"{quoted(name)} can be y or n, but not {quoted(value)}")
            hint = suggestion(name[:200], self.variables_by_name)
            if hint or not numeric:
                return self.error(f"unknown name {quoted(name)}{hint}")
        tokens = (word for word in words if word not in "vV")
        wrong = next((word for word in tokens if not re.fullmatch(_NUMBER.decode(), word)), text)
        return self.error(f"expected a literal, found {quoted(wrong)}")

    def error(self, cause: str) -> InputError:
        return InputError(self.source, self.line, cause)


def describe(formula: Formula, literal: int) -> str:
    """A literal as the user would write it: by name, if it has one."""
    name = formula.name_of(abs(literal)) or str(abs(literal))
    return printable(name if literal > 0 else f"-{name}")


def _name_key(name: str) -> str:
    """Names match whatever their kind of spaces and of composed accents."""
    if not name.isascii():
        from unicodedata import normalize

        name = normalize("NFC", name).lstrip("\ufeff")
    return " ".join(name.split())
