"""Which engine gets which core, and for how long."""

import math

from hamsat_cli.algorithms.job import Job
from hamsat_cli.algorithms.portfolio import engines
from hamsat_cli.algorithms.portfolio.engines import Role
from hamsat_cli.algorithms.portfolio.profile import Profile
from hamsat_cli.algorithms.portfolio.race import Race
from hamsat_cli.search.meter import Meter


def hold_race(job: Job, profile: Profile, seconds: float = math.inf) -> None:
    first, second = engines.with_role(Role.CDCL, job.wanted_proof)[:2]
    with Race(job, True, seconds) as race:
        if job.threads > 1:
            race.start(first)
        for walk in engines.with_role(Role.WALK, None):
            if walk.applies(profile):
                race.run(
                    walk,
                    Meter(profile.flips(1000), 3)
                    if profile.looks_random
                    else Meter(profile.flips(40)),
                )
        race.start(second if job.threads > 1 else first)
        race.wait()
