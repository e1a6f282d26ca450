"""The steps of symmetry fixing as lines of an SR proof.

The proof deletes nothing. A clause that a step has dropped is true or subsumed, and so is its
image under each later symmetry, which is all that a checker asks.
"""

from collections.abc import Iterator, Sequence

from hamsat_cli.proofs.sr import SrWriter
from hamsat_cli.structure.certificates import Fix, Shorten, Steps
from hamsat_cli.structure.symmetry.fixing import orbit_tree


def proof_lines(steps: Steps, variables: Sequence[int]) -> Iterator[bytes]:
    """`variables` are the user's numbers."""
    writer = SrWriter(variables)
    for step in steps:
        if isinstance(step, Fix):
            yield writer.line([step.literal])
        elif isinstance(step, Shorten):
            yield from _drop_literals(step, writer)


def _drop_literals(step: Shorten, writer: SrWriter) -> Iterator[bytes]:
    """One at a time. If only the dropped literal is true, give each variable the value of its image
    under a symmetry that maps a kept literal to the dropped one. That makes the kept one true, and
    with it the shorter clauses of the lines before."""
    moved = sorted(set().union(*step.symmetries))
    signed = {id(each): {**each, **{-v: -x for v, x in each.items()}} for each in step.symmetries}
    witnesses: dict[int, tuple[int, list[int]]] = {}  # By literal: its root, and `moved`'s images.
    for literal, edge in orbit_tree(step.kept, step.symmetries).items():
        root, images = witnesses[edge[0]] if edge else (literal, moved)
        if edge:
            images = list(map(signed[id(edge[1])].get, images, images))
        witnesses[literal] = root, images
    clause = list(step.clause)
    for dropped in (literal for literal in step.clause if literal not in step.kept):
        root, images = witnesses[dropped]
        clause.remove(dropped)
        rest = (literal for literal in clause if literal != root)
        yield writer.line([root, *rest], dict(zip(moved, images, strict=True)))
