"""Which engine gets which core, and for how long. It goes by roles, and by short samples.

Budgets count flips, ticks and conflicts, so on one core a seed repeats exactly.
"""

import math
import os
import time
from itertools import count, cycle, islice

from hamsat_cli.algorithms.job import Job
from hamsat_cli.algorithms.portfolio import engines
from hamsat_cli.algorithms.portfolio.engines import Engine, Role
from hamsat_cli.algorithms.portfolio.profile import TICKS_PER_CONFLICT, TICKS_PER_SECOND, Profile
from hamsat_cli.algorithms.portfolio.race import Race
from hamsat_cli.algorithms.portfolio.walks import Walks
from hamsat_cli.search.meter import Meter

# All times are seconds of one core.
_SAMPLE = 0.01  # Of a tree. A long forecast is worth a longer sample,
_LONGEST_SAMPLE = 0.1  # up to this.
_QUICK_TREE = 1.0  # A random formula with such a tree needs no CDCL.
_LONGEST_TREE = 60  # On other formulas a forecast above this is too often far too low.
_OVERRUN = 8  # A tree gets so many times its forecast, and beside CDCL half that.
_WALK_SHARE = 1 / 8  # Of a tree's forecast: walks find models much sooner, so they go first.
_CDCL_SHARE = {True: 1 / 100, False: 1 / 8}  # By whether the formula looks random.
_RECONSIDER_AFTER = 10  # Reasoning that ran out of budget then gets
_SECOND_BUDGET = 20  # so many times as much.
_CDCL_BYTES_PER_LITERAL = 300
_MOST_PROVERS = 8  # Each fills a file of its own.


def hold_race(job: Job, profile: Profile, seconds: float = math.inf) -> None:
    with Race(job, one_prover=job.clauses.has_empty_clause, seconds=seconds) as race:
        schedule = Schedule(race, profile)
        if job.clauses.has_empty_clause:  # Nothing to search, but a proof to write.
            race.run(schedule.cdcl[0])
        elif job.threads == 1:
            schedule.in_turns()
        else:
            schedule.side_by_side()


class Schedule:
    """An answer ends any of its methods, as RaceOver."""

    def __init__(self, race: Race, profile: Profile) -> None:
        self.race = race
        self.profile = profile
        self.cores = race.job.threads
        self.cdcl = self.engines(Role.CDCL)
        self.walks = Walks(race, profile, self.engines(Role.WALK))
        self.tree = next(iter(self.engines(Role.TREE)), None)
        self.unfinished: list[Engine] = []  # Reasoning that wants more.

    def engines(self, role: Role) -> list[Engine]:
        found = engines.with_role(role, self.race.job.wanted_proof)
        return [engine for engine in found if engine.applies(self.profile)]

    def side_by_side(self) -> None:
        """One core is CDCL's. A second tries the cheap things, and then what showed promise."""
        if not self.profile.looks_random:
            self.race.start(self.cdcl[0])
        forecast = self.open()
        if self.tree and self.trusts(forecast):
            self.lead_up_to_tree(self.tree, forecast)
        self.fill_spare_cores()
        if self.tree and not self.trusts(forecast) and forecast <= _LONGEST_TREE:
            self.race.run(self.tree, _ticks(_OVERRUN / 2 * forecast))
        self.walks.take_turns(self.walks.promise())
        self.race.start(self.next_cdcl())
        self.reconsider()
        self.race.wait()

    def in_turns(self) -> None:
        """Kissat cannot be resumed, so it gets more than one turn only where it is the long shot."""
        forecast = self.open()
        if self.tree and self.trusts(forecast):
            self.alternate(_WALK_SHARE * forecast, _CDCL_SHARE[self.profile.looks_random])
            self.race.run(self.tree, _ticks(_OVERRUN * forecast))
        elif self.profile.looks_random:
            self.alternate(math.inf, _WALK_SHARE)
        self.walks.take_turns(self.walks.promise() / 4)
        self.race.run(self.cdcl[0])

    def open(self) -> float:
        """Audition the walks, reason, and forecast the tree."""
        self.walks.audition()
        for engine in self.engines(Role.REASONING):
            if self.race.run(engine, Meter(engine.ticks)).wants_more:
                self.unfinished.append(engine)
        self.walks.audition_others()
        if self.tree is None:
            return math.inf
        clauses = self.race.derivation_for(self.tree).clauses
        forecast = self.tree.forecast(clauses, _ticks(_SAMPLE)) / TICKS_PER_SECOND
        sample = min(forecast / 20, _LONGEST_SAMPLE)
        if sample > 3 * _SAMPLE and (self.profile.looks_random or forecast < _LONGEST_TREE):
            forecast = self.tree.forecast(clauses, _ticks(sample)) / TICKS_PER_SECOND
        return forecast

    def trusts(self, forecast: float) -> bool:
        """Whether the tree is the way to a refutation, and so gets every core. Where most clauses
        are binary, CDCL often beats a fair forecast by far."""
        if self.profile.looks_random:
            return forecast < math.inf
        return forecast <= _LONGEST_TREE and self.profile.has_few_binaries

    def lead_up_to_tree(self, tree: Engine, forecast: float) -> None:
        """Walks and CDCL get their shares, and then hand their cores over."""
        race, is_random = self.race, self.profile.looks_random
        lead = _WALK_SHARE * forecast / (self.cores if is_random else 1)
        early_cores = (self.cores - 1) // 2
        budget = _ticks(_OVERRUN * forecast + _QUICK_TREE)
        searcher = race.start(tree, budget, early_cores) if early_cores else None
        self.walks.start(self.cores - 2 - early_cores)
        if is_random:
            cdcl_lead = min(_CDCL_SHARE[True] * forecast, lead) if forecast > _QUICK_TREE else 0
            if cdcl_lead:
                cdcl = race.start(self.cdcl[0])
                self.walks.take_turns(cdcl_lead)
                race.stop(cdcl)
            self.walks.start(1)
            lead -= cdcl_lead
        self.walks.take_turns(lead)
        for racer in [racer for racer in race.running if racer is not searcher]:
            race.stop(racer)
        searcher = searcher or race.start(tree, budget)
        searcher.turn.threads = self.cores
        race.wait()

    def fill_spare_cores(self) -> None:
        """All but the one for the schedule itself. Walks get some if they show promise."""
        if not self.race.running:
            self.race.start(self.cdcl[0])
        spare = self.cores - 2
        walkers = spare // (2 if self.profile.looks_random else 4) if self.walks.promise() else 0
        solvers = min(spare - walkers, self.most_solvers())
        kinds = self.cdcl if self.race.job.wanted_proof is None else self.cdcl[:1]
        for engine in islice(cycle(kinds[::-1]), solvers):
            self.race.start(engine)
        self.walks.start(spare - solvers)

    def most_solvers(self) -> int:
        """Spare copies of CDCL must leave half the memory alone."""
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        most = memory // (2 * _CDCL_BYTES_PER_LITERAL * (len(self.profile.clauses.literals) + 1))
        return most if self.race.job.wanted_proof is None else min(most, _MOST_PROVERS)

    def next_cdcl(self) -> Engine:
        """Another than the first, unless only the first can use or prove what reasoning found."""
        race = self.race
        is_eased = race.provable is not race.input and not race.can_refute(self.cdcl[-1])
        return self.cdcl[0 if is_eased or race.is_known_unsatisfiable else -1]

    def reconsider(self) -> None:
        due = time.monotonic() + _RECONSIDER_AFTER
        self.race.wait(until=lambda: time.monotonic() >= due)
        for engine in () if self.race.is_known_unsatisfiable else self.unfinished:
            self.race.run(engine, Meter(_SECOND_BUDGET * engine.ticks))

    def alternate(self, walk_seconds: float, cdcl_share: float) -> None:
        """Walks and CDCL on one core, in turns that grow."""
        for turn in count():
            seconds = min(4.0**turn, walk_seconds)
            self.walks.take_turns(seconds)
            ticks = seconds * cdcl_share / _WALK_SHARE * TICKS_PER_SECOND
            if ticks > _SAMPLE * TICKS_PER_SECOND:
                self.race.run(self.cdcl[0], Meter(int(min(ticks / TICKS_PER_CONFLICT, 2**62))))
            if (walk_seconds := walk_seconds - seconds) <= 0:
                return


def _ticks(seconds: float) -> Meter:
    return Meter(int(min(seconds * TICKS_PER_SECOND, 2**62)))
