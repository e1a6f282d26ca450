"""FeatureIDE's XML configurations."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from hamsat_cli.configurations.document import Document
from hamsat_cli.configurations.names import BadValueError, Names
from hamsat_cli.configurations.sheet import Sheet, Wanted
from hamsat_cli.errors import InputError
from hamsat_cli.text import quoted

_ROOTS = ("configuration", "extendedconfiguration")
_STATES = {"selected": True, "unselected": False, "undefined": None, "": None}
_DEEPEST = 100
_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*+>""")
_ATTRIBUTE = r"""([^\s=<]+)\s*=\s*(?:"([^"]*)"|'([^']*)')"""
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


class _Feature(NamedTuple):
    name: str
    value: bool | None
    line: int
    start: int  # Of its tag, in the text as UTF-8.


def fits(document: Document, names: Names) -> bool:
    return re.match(r"\s*<[?!a-zA-Z]", document.text) is not None and not names.find(
        document.lines()[0]
    )


def read(document: Document, sheet: Sheet) -> None:
    for feature in _Parser(document).features:
        try:
            if variable := sheet.names.find(feature.name):
                sheet.has_names = True
                if feature.value is not None:
                    sheet.add([variable if feature.value else -variable])
            else:
                sheet.unknown.setdefault(feature.name, feature.line)
        except BadValueError as error:
            raise sheet.error(feature.line, error) from None


def write(document: Document, wanted: Wanted) -> str:
    parsed = _Parser(document)
    data, missing = parsed.data, dict.fromkeys(wanted.literals)
    pieces, done = [], 0
    for feature in parsed.features:
        if variable := wanted.names.find(feature.name):
            literal = wanted.literal(variable)
            is_wrong = (
                literal in wanted.literals
                if feature.value is None
                else feature.value != (literal > 0)
            )
            missing.pop(literal, None)
            if is_wrong and (tag := _TAG.match(data, feature.start)):
                pieces += [
                    data[done : feature.start].decode(),
                    _chosen(tag[0].decode(), literal > 0),
                ]
                done = tag.end()
    body_end = len(data[: parsed.end].rstrip())
    last = data[: parsed.features[-1].start]
    gap = last[len(last.rstrip()) :].decode()  # The line end and indentation before a feature.
    pieces.append(data[done:body_end].decode())
    pieces += (gap + tag for tag in _new_tags(list(missing), wanted.names))
    return "".join([*pieces, data[body_end:].decode()])


def _new_tags(literals: list[int], names: Names) -> Iterator[str]:
    for literal in literals:
        name = names.declarations[abs(literal)].name.translate(_ESCAPES)
        name = name.encode("ascii", "xmlcharrefreplace").decode()
        yield f'<feature manual="{"un" * (literal < 0)}selected" name="{name}"/>'


def _chosen(tag: str, value: bool) -> str:
    """FeatureIDE works `automatic` out again, so only `manual` would last."""
    state, has_manual = "un" * (not value) + "selected", False

    def edit(attribute: re.Match[str]) -> str:
        nonlocal has_manual
        key, group = attribute[1].lower(), 2 if attribute[2] is not None else 3
        has_manual |= key == "manual"
        is_contrary = key == "automatic" and _STATES[attribute[group].strip().lower()] == (
            not value
        )
        if key != "manual" and not is_contrary:
            return attribute[0]
        head = tag[attribute.start() : attribute.start(group)]
        return f"{head}{'undefined' if is_contrary else state}{attribute[0][-1]}"

    edited = re.sub(_ATTRIBUTE, edit, tag)
    return (
        edited
        if has_manual
        else re.sub(r"(?i)(?<=\s)(?=name\s*=)", f'manual="{state}" ', edited, count=1)
    )


class _Parser:
    """expat, which builds no tree. Without a document type there are no entities to expand."""

    def __init__(self, document: Document) -> None:
        from xml.parsers import expat

        self.data = document.text.encode()
        self.features: list[_Feature] = []
        self.end = 0  # Where the root's closing tag starts.
        self._depth = 0
        self._skipped = len(self.data) - len(self.data.lstrip())  # XML allows nothing there.
        self._expat = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.StartDoctypeDeclHandler = self._refuse_document_type
        try:
            parser.Parse(self.data[self._skipped :], True)
        except expat.ExpatError as error:
            cause = f"this XML is not well-formed: {expat.ErrorString(error.code)}"
            raise InputError(document.source, self._line(), cause) from None
        except BadValueError as error:
            raise InputError(document.source, self._line(), str(error)) from None

    def _line(self) -> int:
        return self._expat.CurrentLineNumber + self.data.count(b"\n", 0, self._skipped)

    def _refuse_document_type(self, *_: object) -> None:
        raise BadValueError("a configuration has no DOCTYPE, and hamsat expands no entities")

    def _open(self, tag: str, given: dict[str, str]) -> None:
        self._depth += 1
        tag = tag.lower().rpartition(":")[2]
        if self._depth == 1 and tag not in _ROOTS:
            raise BadValueError(f"this XML is a {quoted(tag)}, not a FeatureIDE configuration")
        if self._depth > _DEEPEST:
            raise BadValueError(f"this XML is nested more than {_DEEPEST} deep")
        if tag == "feature":
            attributes = {key.lower(): value.strip() for key, value in given.items()}
            if not attributes.get("name"):
                raise BadValueError("a feature has no name")
            automatic, manual = (_state(attributes.get(key, "")) for key in ("automatic", "manual"))
            value = manual if automatic is None else automatic
            start = self._expat.CurrentByteIndex + self._skipped
            self.features.append(_Feature(attributes["name"], value, self._line(), start))

    def _close(self, _: str) -> None:
        self._depth -= 1
        self.end = self._expat.CurrentByteIndex + self._skipped


def _state(word: str) -> bool | None:
    if word.lower() not in _STATES:
        raise BadValueError(f"a feature is selected, unselected or undefined, not {quoted(word)}")
    return _STATES[word.lower()]
