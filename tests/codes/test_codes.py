import itertools
import math

import pytest

from hamsat_cli.codes import blocks, stored, ternary
from hamsat_cli.codes.coverage import words_cover
from hamsat_cli.codes.design import best_code, lemma_6_code
from hamsat_cli.codes.direct_sum import DirectSum
from hamsat_cli.codes.volume import sphere_bound, volume

# Upper bounds on K(n, R) from Kéri's 2011 tables.
KERI = {
    (7, 1): 16,
    (8, 2): 12,
    (12, 3): 28,
    (15, 1): 2048,
    (16, 4): 64,
    (19, 5): 64,
    (20, 5): 128,
    (23, 3): 4096,
    (24, 6): 384,
    (25, 2): 131072,
    (25, 6): 512,
    (31, 7): 2048,
}


def covering_radius(words, length):
    reached, layer, radius = set(words), set(words), 0
    while layer := {word ^ 1 << bit for word in layer for bit in range(length)} - reached:
        reached |= layer
        radius += 1
    return radius


@pytest.mark.parametrize("length", range(15))
def test_codes_cover_by_breadth_first_search(length):
    for radius in range(length + 2):
        codes = [best_code(length, radius), *(lemma_6_code(length, radius, d) for d in (2, 3, 6))]
        for code in codes:
            words = list(code)
            assert len(set(words)) == code.size >= sphere_bound(length, radius)
            assert max(words) < 1 << length
            assert covering_radius(words, length) <= radius


def test_every_stored_block_covers():
    for block in (*blocks.catalogue(), *map(blocks.hamming, range(3, 8))):
        assert blocks.covers(block), block


def test_the_cover_check_can_fail_and_agrees_with_search():
    for block in [block for block in blocks.catalogue() if block.length <= 15] + [
        blocks.greedy(9, 2)
    ]:
        words = [0]
        for digit in block.digits:
            words = [word ^ entry for word in words for entry in digit]
        exact = covering_radius(words, block.length)
        assert blocks.covers(block._replace(radius=exact))
        assert not blocks.covers(block._replace(radius=exact - 1))


@pytest.mark.parametrize(("shape", "size"), KERI.items())
def test_default_codes_are_within_twice_keri(shape, size):
    assert best_code(*shape).size <= 2 * size


@pytest.mark.parametrize("length", [50, 200, 201, 1000, 100_000])
def test_long_codes_add_up(length):
    for radius in (0, 1, length // 9, length // 4, length // 2 - 1, length // 2, length):
        code = best_code(length, radius)
        assert (code.length, code.radius <= radius) == (length, True)
    assert best_code(length, length // 2).size == 2


def test_greedy_is_lemma_5():
    uncovered, chosen = set(range(1 << 7)), []
    while uncovered:
        balls = [{x for x in uncovered if (x ^ w).bit_count() <= 2} for w in range(1 << 7)]
        chosen.append(max(range(1 << 7), key=lambda word: len(balls[word])))
        uncovered -= balls[chosen[-1]]
    assert blocks.greedy(7, 2).digits == (tuple(chosen),)


def test_random_code_is_lemma_4():
    block = blocks.random_block(10, 2, seed=1)
    assert covering_radius(block.digits[0], 10) <= 2
    assert block.size <= math.ceil(10 * 1024 / 56)


def test_volume():
    for length, radius in itertools.product(range(12), range(14)):
        assert volume(length, radius) == sum(math.comb(length, i) for i in range(radius + 1))


@pytest.mark.parametrize("block", ternary.catalogue(), ids=lambda b: f"{b.checks}-{b.radius}")
def test_ternary_blocks_cover_under_the_directed_distance(block):
    """Each syndrome is a sum of at most `radius` columns; using one twice is a step of 2."""
    units = [tuple(int(i == j) for j in range(block.checks)) for i in range(block.checks)]
    reached = layer = {(0,) * block.checks}
    for _ in range(block.radius):
        pairs = itertools.product(layer, [*units, *block.columns])
        layer = {tuple((a + b) % 3 for a, b in zip(x, y, strict=True)) for x, y in pairs} - reached
        reached = reached | layer
    assert len(reached) == 3**block.checks


def test_every_stored_block_can_be_glued():
    for block in (*blocks.catalogue(), *map(blocks.hamming, range(3, 8))):
        assert block.glue is None or blocks.can_be_glued(block), block


def test_a_position_that_is_not_acceptable_is_found_out():
    """A repetition of 3, and a position at which no word has a 1."""
    block = blocks.linear(4, 2, [0b1011])
    assert blocks.covers(block)
    assert [blocks.can_be_glued(block._replace(glue=at)) for at in range(4)] == [1, 1, 0, 1]


def test_amalgams_cover_by_breadth_first_search():
    small = [block for block in blocks.catalogue() if block.length <= 9] + [blocks.repetition(3)]
    for parts in [*itertools.product(small, repeat=2), (small[0], small[-1], small[0])]:
        code = DirectSum([blocks.amalgam(parts)])
        assert code.size == 2 * math.prod(part.size // 2 for part in parts) == len(set(code))
        assert words_cover(code.length, code.radius, code)


def test_stored_codes_come_back_only_if_they_cover():
    for code in (best_code(50, 12), best_code(10, 3), best_code(9, 9), lemma_6_code(20, 6, 3)):
        assert stored.from_json(stored.to_json(code), code.length, code.radius).runs == code.runs
    entries = stored.to_json(best_code(50, 12))
    entries[0]["radius"] -= 1
    entries[0]["parts"][0]["radius"] -= 1
    with pytest.raises(ValueError, match="does not cover"):
        stored.from_json(entries, 50, 12)
    entries = stored.to_json(best_code(23, 3))
    entries[0]["radius"] = 2
    with pytest.raises(ValueError, match="does not cover"):
        stored.from_json(entries, 23, 3)
