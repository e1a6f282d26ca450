"""The options of a run, and their validation for the command and the API alike."""

import math
from typing import NamedTuple

from hamsat_cli.algorithms import registry
from hamsat_cli.errors import OptionError
from hamsat_cli.spelling import named

AUTO = "auto"
TIGHTEST = "tightest"
PROOF_FORMATS = ("drat", "sr")
DEFAULT_MISS = 1e-6
MOST_THREADS = 4096


class Options(NamedTuple):
    algorithm: str = "auto"
    radius: int | str | None = None
    threshold: int | None = None
    blocks: int | None = None
    plain: bool = False
    miss: float | None = None
    monte_carlo: bool = False
    seed: int = 0
    time_limit: float | None = None
    threads: int | None = None
    proof: str | None = None
    binary: bool = True
    proof_format: str = "drat"
    checkpoint: str | None = None
    cluster: str | None = None

    @property
    def target_miss(self) -> float:
        return self.miss or DEFAULT_MISS

    def radius_or(self, paper: int, variable_count: int) -> int:
        return min(self.radius if isinstance(self.radius, int) else paper, variable_count)

    def checked(self) -> "Options":
        """These options with the algorithm's own spelling; raises OptionError."""
        algorithm = registry.find(str(self.algorithm))
        for option, default in self._field_defaults.items():
            takers = [entry.name for entry in registry.ALGORITHMS if option in entry.options]
            if takers and algorithm.name not in takers and getattr(self, option) != default:
                why = "; only they can write a proof" * (option == "proof")
                raise OptionError(
                    f"{named(option)} is not for {algorithm.name}, but for {', '.join(takers)}{why}"
                )
        if self.radius not in (AUTO, TIGHTEST):
            check_integer("radius", self.radius, 0)
        check_integer("threshold", self.threshold, 0)
        check_integer("blocks", self.blocks, 1)
        check_integer("seed", self.seed, 0, 2**64 - 1, optional=False)
        check_integer("threads", self.threads, 1, MOST_THREADS)
        _check_between("miss", self.miss, 0, 1, "a probability above 0 and below 1")
        _check_between("time_limit", self.time_limit, 0, math.inf, "a number of seconds above 0")
        if isinstance(self.radius, int):
            self._check_threshold(self.radius)
        self._check_files()
        return self._replace(algorithm=algorithm.name)

    def _check_threshold(self, radius: int) -> None:
        if self.threshold is not None and self.threshold < radius:
            wanted = f"at least {radius}, not {self.threshold}"
            raise OptionError(f"with this {named('radius')}, {named('threshold')} must be {wanted}")

    def _check_files(self) -> None:
        for option in ("checkpoint", "cluster"):
            if getattr(self, option) in ("", "-"):
                raise OptionError(f"{named(option)} needs a name, and not '-' or an empty one")
        if self.proof == "":
            raise OptionError(f"{named('proof')} needs a name, and not an empty one")
        check_choice("proof_format", self.proof_format, PROOF_FORMATS)
        if self.proof and self.cluster:
            raise OptionError(
                f"{named('proof')} cannot go with {named('cluster')}: "
                "a proof is written by one run on one machine"
            )


def check_integer(
    option: str, value: object, least: int, most: float = math.inf, optional: bool = True
) -> None:
    if (value is None and optional) or (type(value) is int and least <= value <= most):
        return
    limits = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
    raise OptionError(f"{named(option)} must be a whole number {limits}, not {value!a}")


def check_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise OptionError(f"{named(option)} must be {' or '.join(choices)}, not {value!a}")


def _check_between(option: str, value: object, above: float, below: float, wanted: str) -> None:
    if value is not None and not (isinstance(value, int | float) and above < value < below):
        raise OptionError(f"{named(option)} must be {wanted}, not {value!a}")
