"""Files that are read line by line. Each line may be in any of these formats."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from operator import attrgetter
from typing import Protocol
from weakref import WeakKeyDictionary

from hamsat_cli.cnf.assignment import Assignment
from hamsat_cli.configurations.document import Document
from hamsat_cli.configurations.formats import csvconf, featureide, kconfig, literals, signed_names
from hamsat_cli.configurations.names import BadValueError, Names
from hamsat_cli.configurations.sheet import Entry, Sheet, Wanted


class Writer(Protocol):
    def edit(self, line: str, entry: Entry) -> str | None:
        """The line as the repair has it, or None to drop it."""

    def new_line(self, literal: int) -> str | None:
        """None if the format cannot say it."""


def _whole_name(line: str, names: Names) -> Entry | None:
    """A name may look like anything else. A solver's own lines should not cost us an index."""
    if not line.strip() or (
        line[:2] in ("c", "c ", "o ", "s ") and not names.might_be_a_name(line.strip())
    ):
        return literals.parse_remark(line, names)
    variable = names.find(line)
    return Entry(featureide.NAME, [variable]) if variable else None


# The first that takes a line has it.
_PARSERS: tuple[Callable[[str, Names], Entry | None], ...] = (
    literals.parse,
    _whole_name,
    signed_names.parse,
    lambda line, names: None if re.fullmatch("(?i)sep=.", line) else kconfig.parse(line, names),
    literals.parse_remark,
    csvconf.parse,
    literals.refuse_broken,
    featureide.parse,
)
_WRITERS: dict[str, Callable[[Sequence[str], Wanted], Writer]] = {
    module.NAME: module.Writer for module in (kconfig, csvconf, signed_names, literals, featureide)
}
_MOST_REMEMBERED = 200_000
# The configurations of one product line share nearly all their lines.
_remembered: WeakKeyDictionary[Names, dict[str, Entry]] = WeakKeyDictionary()


def parse(line: str, names: Names) -> Entry:
    return next(filter(None, (parser(line, names) for parser in _PARSERS)))


def fits(document: Document, names: Names) -> bool:
    return True


def read(document: Document, sheet: Sheet) -> None:
    entries = _entries(document.lines(), sheet)
    kinds = set(map(attrgetter("kind"), filter(attrgetter("literals"), entries)))
    sheet.free.update(chain.from_iterable(map(attrgetter("free"), entries)))
    sheet.has_numbers = literals.NAME in kinds
    sheet.has_names = bool(sheet.free or kinds - {literals.NAME})
    if any(map(attrgetter("unknown"), entries)) or any(map(attrgetter("status"), entries)):
        for number, entry in enumerate(entries, 1):
            for name in entry.unknown:
                sheet.unknown.setdefault(name, number)
            if entry.status and (sheet.status is None or sheet.status[1] in literals.SATISFIED):
                sheet.status = number, entry.status
    try:
        sheet.add(chain.from_iterable(map(attrgetter("literals"), entries)))
    except BadValueError:
        _add_one_by_one(entries, sheet, may_override=kinds == {kconfig.NAME})


def _entries(lines: list[str], sheet: Sheet) -> list[Entry]:
    known = _remembered.setdefault(sheet.names, {})
    entries = list(map(known.get, lines))
    for index in range(len(lines)) if not all(entries) else ():
        if entries[index] is None:
            try:
                entry = entries[index] = parse(lines[index], sheet.names)
            except BadValueError as error:
                raise sheet.error(index + 1, error) from None
            if len(entry.literals) <= 2 and len(known) < _MOST_REMEMBERED:
                known[lines[index]] = entry
    return entries  # type: ignore[return-value]


def _add_one_by_one(entries: list[Entry], sheet: Sheet, may_override: bool) -> None:
    """Some line contradicts another. In Kconfig the later one stands."""
    sheet.assignment = Assignment(False)
    numbered = list(enumerate(entries, 1))
    for number, entry in reversed(numbered) if may_override else numbered:
        try:
            sheet.add(entry.literals)
        except BadValueError as error:
            if not may_override:
                raise sheet.error(number, error) from None
            name = sheet.names.describe(abs(entry.literals[-1]))
            sheet.warnings.append((number, f"a later line sets {name} otherwise, and stands"))


def write(document: Document, wanted: Wanted, old_names: Names | None = None) -> str:
    """`old_names` are those that the file's numbers belong to, if they are not the repair's."""
    pieces = re.split(r"(\r\n?|\n)", document.text)
    lines, ends = pieces[::2], [*pieces[1::2], ""]
    readable = document.lines()
    entries = _entries(readable, Sheet(document.source, old_names or wanted.names))
    by_kind = {
        kind: [x for x, e in zip(readable, entries, strict=True) if e.kind == kind]
        for kind in _WRITERS
    }
    writers = {kind: _WRITERS[kind](by_kind[kind], wanted) for kind in _WRITERS}
    counts = Counter(entry.kind for entry in entries if entry.kind not in ("", featureide.NAME))
    style = max(counts, key=counts.__getitem__, default=featureide.NAME)
    edited: list[str | None] = list(lines)
    if old_names:
        added = literals.Writer(by_kind[literals.NAME], wanted).whole_model()
        edited = [None if entry.kind else line for line, entry in zip(lines, entries, strict=True)]
    else:
        for index, entry in enumerate(entries):
            if entry.literals or entry.free:
                new = _edited(readable[index], entry, writers[entry.kind], writers[style], wanted)
                edited[index] = lines[index] if new == readable[index] else new
        added = _additions(edited, entries, style, writers[style], wanted)
    kept = [line + end for line, end in zip(edited, ends, strict=True) if line is not None]
    return _with_lines("".join(kept), added, document.line_end)


def _edited(line: str, entry: Entry, own: Writer, usual: Writer, wanted: Wanted) -> str | None:
    """A bare name is switched off as the rest of the file does it."""
    new = own.edit(line, entry)
    if new is None and len(entry.literals) == 1:
        return usual.new_line(-entry.literals[0])
    return new


def _additions(
    edited: list[str | None], entries: list[Entry], style: str, writer: Writer, wanted: Wanted
) -> list[str]:
    """Lines for what the edited ones do not say yet. Literals go before a closing 0 instead."""
    names = wanted.names
    said: set[int] = set()
    for entry in _entries([line for line in edited if line], Sheet("", names)):
        said.update(map(abs, entry.literals), entry.free)
    missing = [literal for literal in wanted.literals if abs(literal) not in said]
    if style == literals.NAME:
        last = max(index for index, entry in enumerate(entries) if entry.kind == style)
        if longer := literals.insert_before_end(edited[last] or "", missing):
            edited[last] = longer
            return []
    lines = [writer.new_line(x) if _has_own_name(abs(x), names) else str(x) for x in missing]
    if not said and not any(lines):  # An empty file would be refused.
        dropped = next(literal for entry in entries for literal in entry.literals)
        return [signed_names.Writer([], wanted).new_line(-dropped) or ""]
    return list(filter(None, lines))


def _has_own_name(variable: int, names: Names) -> bool:
    name = names.name_of(variable)
    try:
        return name is not None and list(parse(name, names).literals) == [variable]
    except BadValueError:
        return False


def _with_lines(text: str, lines: list[str], line_end: str) -> str:
    if not lines:
        return text
    is_open = bool(text) and not text.endswith(("\n", "\r"))
    return text + line_end * is_open + line_end.join(lines) + line_end * (not is_open)
