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
from hamsat_cli.algorithms.portfolio.racer import Racer
from hamsat_cli.algorithms.portfolio.walks import Walks
from hamsat_cli.search.meter import Meter

# All times are seconds of one core.
_SAMPLE = 0.01  # Of a tree. A long forecast is worth a longer sample,
_LONGEST_SAMPLE = 0.1  # up to this.
_QUICK_TREE = 1.0  # Such a tree starts at once.
_LONGEST_TREE = 60  # Unless a formula looks random, a longer forecast is too often far too low.
_OVERRUN = 16  # A tree that has every core gets so many times its forecast,
_OVERRUN_BESIDE_CDCL = 4  # and one that has a single core, so many.
_WALK_SHARE = 1 / 8  # Of a tree's forecast: walks find models much sooner, so they go first.
_LONGEST_LONE_WALK = 1.5  # On the only core, ahead of CDCL.
_CDCL_SHARE = {True: 1 / 100, False: 1 / 8}  # By whether the formula looks random.
_MUCH_DERIVED = 0.05  # Clauses for each variable.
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
        # Where most clauses are binary, CDCL often beats even a fair forecast by far.
        self.trusts_trees = profile.looks_random or profile.has_few_binaries

    def engines(self, role: Role) -> list[Engine]:
        found = engines.with_role(role, self.race.job.wanted_proof)
        return [engine for engine in found if engine.applies(self.profile)]

    def side_by_side(self) -> None:
        """One core is CDCL's. A second tries the cheap things, and then what showed promise."""
        race, tree = self.race, self.tree
        if self.profile.looks_random:
            self.walks.audition()
        forecast = self.forecast() if self.trusts_trees else math.inf
        if tree and forecast <= _QUICK_TREE:
            self.search_at_once(tree, forecast)
        else:
            if not self.profile.looks_random:
                race.start(self.cdcl[0])
                self.reason()
            if tree and self.is_trusted(forecast):
                self.lead_up_to_tree(tree, forecast)
        self.fill_spare_cores()
        self.walks.take_turns(self.walks.promise())
        if tree and not self.trusts_trees and (forecast := self.forecast()) <= _LONGEST_TREE:
            race.run(tree, _ticks(_OVERRUN_BESIDE_CDCL * forecast))
        race.start(self.next_cdcl())
        self.reconsider()
        race.wait()

    def in_turns(self) -> None:
        """Kissat cannot be resumed, so it gets several turns only where it is the long shot."""
        self.reason()
        forecast = self.forecast() if self.trusts_trees else math.inf
        if self.tree and self.is_trusted(forecast):
            self.alternate(_WALK_SHARE * forecast, _CDCL_SHARE[self.profile.looks_random])
            self.race.run(self.tree, _tree_budget(forecast))
        if self.profile.looks_random and self.race.job.wanted_proof is None:
            self.alternate(math.inf, _WALK_SHARE)
        self.walks.take_turns(min(self.walks.promise() / 2, _LONGEST_LONE_WALK))
        self.race.run(self.cdcl[0])

    def reason(self) -> None:
        self.walks.audition()
        for engine in self.engines(Role.REASONING):
            if self.race.is_known_unsatisfiable:
                break
            if self.race.run(engine, Meter(engine.ticks)).wants_more:
                self.unfinished.append(engine)
        self.hand_on()

    def forecast(self) -> float:
        if self.tree is None:
            return math.inf
        clauses = self.race.derivation_for(self.tree).clauses
        forecast = self.tree.forecast(clauses, _ticks(_SAMPLE)) / TICKS_PER_SECOND
        if forecast > _QUICK_TREE and self.is_trusted(forecast):
            sample = _ticks(min(forecast / 40, _LONGEST_SAMPLE))
            forecast = self.tree.forecast(clauses, sample) / TICKS_PER_SECOND
        return forecast

    def hand_on(self) -> None:
        """CDCL starts again if reasoning has derived much. Later engines get even a little."""
        for racer in list(self.race.running):
            before, after = racer.turn.clauses, self.race.derivation_for(racer.engine).clauses
            is_much = after.count - before.count > _MUCH_DERIVED * before.variable_count
            if is_much and racer.engine.role is Role.CDCL:
                self.race.stop(racer)
                self.race.start(racer.engine)

    def is_trusted(self, forecast: float) -> bool:
        """Whether the tree is the way to a refutation, and so gets every core."""
        longest = _LONGEST_TREE if not self.profile.looks_random else math.inf
        return self.trusts_trees and forecast < longest

    def search_at_once(self, tree: Engine, forecast: float) -> None:
        """The tree has all cores but one, and that one too after a word from the other engines."""
        searcher = self.race.start(tree, _tree_budget(forecast), self.cores - 1)
        if not self.profile.looks_random:
            self.reason()
            self.run_cdcl(_CDCL_SHARE[False] * forecast / 2)
        self.walks.take_turns(_WALK_SHARE * forecast / self.cores)
        self.see_through(searcher, forecast)

    def lead_up_to_tree(self, tree: Engine, forecast: float) -> None:
        """Walks and CDCL get their shares, and then hand their cores over."""
        race, budget = self.race, _tree_budget(forecast)
        lead = _WALK_SHARE * forecast / self.cores
        early_cores = (self.cores - 1) // 2
        searcher = race.start(tree, budget, early_cores) if early_cores else None
        self.walks.start(self.cores - 2 - early_cores)
        if self.profile.looks_random:
            cdcl, cdcl_lead = race.start(self.cdcl[0]), min(_CDCL_SHARE[True] * forecast, lead)
            self.walks.take_turns(cdcl_lead)
            race.stop(cdcl)
            self.walks.start(1)
            lead -= cdcl_lead
        self.walks.take_turns(lead)
        for racer in [racer for racer in race.running if racer is not searcher]:
            race.stop(racer)
        self.see_through(searcher or race.start(tree, budget), forecast)

    def see_through(self, searcher: Racer, forecast: float) -> None:
        """The tree gets every core. Where structure may have fooled its forecast, CDCL gets a turn
        beside it each time that it has outgrown that again."""
        searcher.turn.threads, meter = self.cores, searcher.turn.meter
        due = math.inf if self.profile.looks_random else 2 * forecast + _SAMPLE
        while searcher in self.race.running:
            self.race.wait(until=lambda: meter.work > due * TICKS_PER_SECOND)  # noqa: B023
            if searcher in self.race.running:
                self.run_cdcl(due / 4)
            due *= 3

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
            self.run_cdcl(seconds * cdcl_share / _WALK_SHARE)
            if (walk_seconds := walk_seconds - seconds) <= 0:
                return

    def run_cdcl(self, seconds: float) -> None:
        if seconds > _SAMPLE:
            self.race.run(self.cdcl[0], _ticks(seconds / TICKS_PER_CONFLICT))


def _tree_budget(forecast: float) -> Meter:
    return _ticks(_OVERRUN * forecast + _QUICK_TREE)


def _ticks(seconds: float) -> Meter:
    return Meter(int(min(seconds * TICKS_PER_SECOND, 2**62)))
