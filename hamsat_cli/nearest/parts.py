"""Ball search for the closest model, split into parts that do not interact.

A part is a set of faults (clauses that the target leaves false), mended as if the others were
not there. When a search fails, every model flips more than its radius among the variables that
it flipped or counted in a bound: follow the branches that agree with the model. So the bounds
of parts with disjoint variables add up, and if the parts' repairs together satisfy the formula,
that model is closest. Parts for which either test fails are merged and searched again.
"""

from collections.abc import Iterable

from hamsat_cli.search.meter import Meter
from hamsat_cli.search.repair_search import RepairSearch


class Part:
    __slots__ = ("bound", "faults", "flips", "step", "upper", "witnesses")

    def __init__(self, faults: list[int], bound: int, witnesses: list[int]) -> None:
        self.faults = faults
        self.bound = bound  # Every model flips at least this many of the witnesses.
        self.witnesses = witnesses
        self.upper: int | None = None  # The distance of `flips`, the best repair so far.
        self.flips: list[int] = []
        self.step = 0  # How far above the bound to look next.


class PartSearch:
    """When `run` returns True, either `values` is a closest model, or `is_refuted` is set, or
    `lower_bound` is above the radius."""

    def __init__(self, search: RepairSearch, radius: int) -> None:
        self._search = search
        self._room = radius - search.root_distance
        self.is_refuted: bool = search.is_refuted
        self.values: bytes | None = None
        faults = search.faults
        groups = _connected(map(search.variables_of, faults))
        self._parts = [Part([faults[index] for index in group], 0, []) for group in groups]

    @property
    def lower_bound(self) -> int:
        return self._search.root_distance + _merged(self._parts).bound

    def run(self, meter: Meter) -> bool:
        """False if the meter halted it; a later call goes on."""
        self._search.use(meter)
        while not self.is_refuted and self._room >= 0:
            for part in self._parts:
                while part.upper != part.bound:
                    if not self._search_once(part, meter):
                        return False
                    if self.is_refuted or part.bound > self._room:
                        return True
            if not self._regroup():
                break
        return True

    def _search_once(self, part: Part, meter: Meter) -> bool:
        """The radius grows by one, and by more while searches stay about as cheap as a path."""
        if part.upper is None:
            radius = min(part.bound + part.step, self._room)
        else:
            radius = (part.bound + part.upper - 1) // 2
        before = meter.work
        found, distance, variables = self._search.repair(part.faults, radius)
        if found:
            part.upper, part.flips = distance, variables
        elif found is not None:
            self.is_refuted = distance < 0
            part.bound, part.witnesses = max(distance, 0), variables
            part.step = 2 * part.step + 1 if meter.work - before < 8 + radius else 0
        return found is not None

    def _regroup(self) -> bool:
        """Merge the parts that interact; False if none do, and then set `values`."""
        parts = self._parts
        groups = _connected(part.witnesses for part in parts)
        if len(groups) == len(parts):
            if sum(part.bound for part in parts) > self._room:
                return False
            broken = self._search.combine([literal for part in parts for literal in part.flips])
            if not broken:
                self.values = self._search.found_values()
                return False
            flipped = [[literal >> 1 for literal in part.flips] for part in parts]
            changed = {variable for variables in flipped for variable in variables}
            links = [changed.intersection(variables) for variables in broken]
            groups = [[i for i in group if i < len(parts)] for group in _connected(flipped + links)]
        self._parts = [
            _merged([parts[index] for index in group]) if len(group) > 1 else parts[group[0]]
            for group in groups
        ]
        return True


def _merged(parts: list[Part]) -> Part:
    """One part, with the bound of as many of them as have disjoint witnesses."""
    bound, witnesses = 0, set[int]()
    for part in sorted(parts, key=lambda part: -part.bound):
        if witnesses.isdisjoint(part.witnesses):
            bound += part.bound
            witnesses.update(part.witnesses)
    return Part([fault for part in parts for fault in part.faults], bound, list(witnesses))


def _connected(sets: Iterable[Iterable[int]]) -> list[list[int]]:
    """The positions of the sets, grouped by chains of shared members."""
    leaders: list[int] = []
    owners: dict[int, int] = {}

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = index = leaders[leaders[index]]
        return index

    for index, members in enumerate(sets):
        leaders.append(index)
        for owner in {owners.setdefault(member, index) for member in members}:
            leaders[leader(owner)] = index
    groups: dict[int, list[int]] = {}
    for index in range(len(leaders)):
        groups.setdefault(leader(index), []).append(index)
    return list(groups.values())
