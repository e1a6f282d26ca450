"""Lines of an SR (substitution redundancy) proof, as dsr-trim reads them."""

from collections.abc import Mapping, Sequence


class SrWriter:
    """Takes literals with variable v of `Clauses` as v + 1, and writes the user's numbers."""

    def __init__(self, variables: Sequence[int]) -> None:
        self._words = [
            b"0",
            *(b"%d" % v for v in variables),
            *(b"-%d" % v for v in variables[::-1]),
        ]

    def line(self, clause: Sequence[int], images: Mapping[int, int] | None = None) -> bytes:
        """The witness makes the clause's first literal true, and gives each other variable the
        value of its image. That literal stands again before each part of the witness."""
        numbers = list(clause)
        if images:
            numbers += [clause[0], clause[0]]
            for variable, image in images.items():
                if variable not in (image, abs(clause[0])):
                    numbers += [variable, image]
        return b" ".join(map(self._words.__getitem__, numbers)) + b" 0\n"
