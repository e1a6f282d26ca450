import random

import pytest

from hamsat_cli.configurations.known_lines import KnownLines


@pytest.mark.parametrize("room", [1, 7, 8, 500])
def test_it_agrees_with_a_dictionary_that_fills_up(room):
    source = random.Random(room)
    lines = [b"", b"\0", b"\xff", b"x" * 600]  # The last is too long to keep.
    lines += [bytes(source.choices(b"aaaaaaab", k=source.randrange(20))) for _ in range(400)]
    known, twin = KnownLines(room), {}
    for literal, line in enumerate(lines[:200], -100):
        known.add(line, literal)
        if len(twin) < room and len(line) < 500:
            twin.setdefault(line, literal)
    literals, unknown = known.look_up(b"".join(line + b"\n" for line in lines))
    assert list(literals) == [twin.get(line, 0) for line in lines]
    assert unknown == [(place, line) for place, line in enumerate(lines) if line not in twin]
