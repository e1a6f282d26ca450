"""CDCL from python-sat, in a child process: Kissat, or CaDiCaL if a proof is wanted."""

from hamsat_cli.algorithms.job import Job
from hamsat_cli.algorithms.portfolio.race import Race


def solve(job: Job) -> None:
    with Race(job) as race:
        race.start_engine(race.engines[0])
        race.wait()
