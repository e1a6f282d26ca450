"""A checker of SR proofs, straight from the definition, for small formulas."""


def propagates_to_conflict(clauses, true):
    true, size = set(true), -1
    while size != len(true):
        size = len(true)
        for clause in clauses:
            if true.isdisjoint(clause):
                left = [x for x in clause if -x not in true]
                if not left:
                    return True
                true.update(left if len(left) == 1 else ())
    return any(-x in true for x in true)


def parts_of(numbers):
    """The clause, the witness's true literals, and its images by literal."""
    marks = [index for index, number in enumerate(numbers) if number == numbers[0]]
    ends = [*marks[1:3], len(numbers), len(numbers)]
    pairs = numbers[ends[1] + 1 :]
    images = dict(zip(pairs[::2], pairs[1::2], strict=True))
    images |= {-x: -y for x, y in images.items()}
    return frozenset(numbers[: ends[0]]), {*numbers[:1], *numbers[ends[0] : ends[1]]}, images


def is_redundant(clauses, clause, true, images):
    negation = [-x for x in clause]
    if propagates_to_conflict(clauses, negation):
        return True
    for other in [*clauses, clause]:
        image = frozenset(images.get(x, x) for x in other if -x not in true)
        is_known = not true.isdisjoint(other) or image in clauses
        if not is_known and not propagates_to_conflict(clauses, [*negation, *(-x for x in image)]):
            return False
    return bool(clause)


def is_sr_proof(formula, text):
    """Deletions are ignored: no later line here needs a clause to be gone."""
    clauses = set(map(frozenset, formula))
    for line in text.splitlines():
        if not line.startswith("d"):
            clause, true, images = parts_of(list(map(int, line.split()))[:-1])
            if not is_redundant(clauses, clause, true, images):
                return False
            clauses.add(clause)
    return frozenset() in clauses
