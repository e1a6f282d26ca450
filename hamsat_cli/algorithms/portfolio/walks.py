"""The walks' part in the schedule. They are judged by how few false clauses they get down to."""

import math
from itertools import cycle, islice

from hamsat_cli.algorithms.portfolio.engines import Engine
from hamsat_cli.algorithms.portfolio.profile import Profile
from hamsat_cli.algorithms.portfolio.race import Race
from hamsat_cli.search.meter import Meter

# All times are seconds of one core.
_AUDITION = 0.02
_SECOND_AUDITION = 0.3  # Clause weights take a while to build up.
_FIRST_ROUND = 0.4
_LEADERS_SHARE = 0.85
_PROMISE = 16.0
_DENSE_PROMISE = 4.0
_FAINT_PROMISE = 0.4
_PATIENCE = 3  # A walk goes on until it has gone 3 times as far as to its last record.
_VERY_FEW_FALSE = 10
_FEW_FALSE = 20
_NEARLY_FEW = 100
_DENSE_VISITS = 40
_REASONING_LITERALS_IN_A_SECOND = 100_000


class Walks:
    def __init__(self, race: Race, profile: Profile, engines: list[Engine]) -> None:
        self._race = race
        self._profile = profile
        self._fewest_false = dict.fromkeys(engines, math.inf)  # In each one's last turn.
        self._promise: float | None = None

    def audition(self) -> None:
        """The first walk. On a large random formula CDCL would only take memory, so everything
        waits until it stalls. On a large circuit it would set records for minutes, in vain."""
        first, profile = next(iter(self._fewest_false)), self._profile
        if profile.is_large and profile.looks_random:
            self._run(first, Meter(10 * profile.clauses.variable_count, _PATIENCE))
        else:
            self._run(first, self._meter(first, _AUDITION))
        is_dense = profile.visits >= _DENSE_VISITS and not profile.has_few_binaries
        if is_dense and 1 < self._fewest_false[first] <= _VERY_FEW_FALSE:
            # As in colouring: it may well finish sooner than reasoning would give up.
            seconds = len(profile.clauses.literals) / _REASONING_LITERALS_IN_A_SECOND
            self._run(first, self._meter(first, min(seconds, _DENSE_PROMISE / 2)))

    def promise(self) -> float:
        """How long they deserve a core. Circuits also get down to a few false clauses, but walks
        never finish them; most have many binary clauses, and few for each variable. Nor is one
        false clause at once a good sign: that is the clause which asks the question."""
        if self._promise is None:
            self._promise = self._judge()
        return self._promise

    def _judge(self) -> float:
        profile, fewest = self._profile, self._fewest_false
        if profile.looks_random:
            return math.inf if profile.is_beyond_cdcl else _PROMISE
        if not profile.has_few_binaries and profile.visits < _DENSE_VISITS:
            return 0
        unheard = [each for each in fewest if fewest[each] == math.inf and profile.has_few_binaries]
        for engine in unheard:
            self._run(engine, self._meter(engine, _AUDITION))
        if min(fewest.values()) <= 1:
            return _FAINT_PROMISE
        for engine in unheard:
            if fewest[engine] <= _NEARLY_FEW:
                self._run(engine, self._meter(engine, _SECOND_AUDITION))
        if min(fewest.values()) > _FEW_FALSE:
            return 0
        return _PROMISE if profile.has_few_binaries else _DENSE_PROMISE

    def take_turns(self, seconds: float) -> None:
        """On one core, in rounds that grow. Most of each goes to the leader of the last."""
        round_seconds = _FIRST_ROUND
        while seconds > 0 and not self._race.is_known_unsatisfiable:
            leader, *others = self._ranking()
            length = min(round_seconds, seconds) if others else seconds
            self._run(leader, self._meter(leader, length * (_LEADERS_SHARE if others else 1)))
            for other in others:
                self._run(other, self._meter(other, length * (1 - _LEADERS_SHARE) / len(others)))
            seconds, round_seconds = seconds - length, 3 * round_seconds

    def start(self, count: int) -> None:
        """Each on a core of its own, until it is stopped."""
        for engine in islice(cycle(self._ranking()[::-1]), max(count, 0)):
            self._race.start(engine)

    def _ranking(self) -> list[Engine]:
        return sorted(self._fewest_false, key=self._fewest_false.__getitem__)

    def _meter(self, engine: Engine, seconds: float) -> Meter:
        return Meter(self._profile.flips(1000 * seconds / engine.flip_cost))

    def _run(self, engine: Engine, meter: Meter) -> None:
        self._race.run(engine, meter)
        self._fewest_false[engine] = meter.fewest_false
