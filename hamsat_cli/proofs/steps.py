"""Steps of binary DRAT, from the literals of `Clauses`."""

from collections.abc import Iterable


def clause_step(literals: Iterable[int]) -> bytes:
    step = bytearray(b"a")
    for literal in literals:
        number = literal + 2
        while number >= 128:
            step.append(number & 127 | 128)
            number >>= 7
        step.append(number)
    return bytes(step) + b"\0"


def closing_step(cube: Iterable[int]) -> bytes:
    """The clause which says that the cube holds no model."""
    return clause_step(literal ^ 1 for literal in cube)
