"""The output of `hamsat --json`."""

import re

from hamsat_cli.cnf.formula import as_literal
from hamsat_cli.configurations.document import Document
from hamsat_cli.configurations.names import Names
from hamsat_cli.configurations.sheet import Sheet, Wanted


def fits(document: Document, names: Names) -> bool:
    return re.match(r"\s*\{", document.text) is not None and not names.find(document.lines()[0])


def read(document: Document, sheet: Sheet) -> None:
    import json

    try:
        answer = json.loads(document.text)
        status, model = answer["status"].upper(), list(answer["model"] or ())
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise sheet.error(1, "this JSON is not the output of hamsat --json") from None
    sheet.status, sheet.has_numbers = (1, status), answer["model"] is not None
    try:
        sheet.add(map(as_literal, model))
    except ValueError as error:
        raise sheet.error(1, error) from None


def write(document: Document, wanted: Wanted) -> str:
    import json

    answer = json.loads(document.text)
    answer["model"] = wanted.model.literals(1, wanted.names.variable_count)
    return json.dumps(answer) + document.line_end
