"""Saving a ledger to a file, and resuming from it. docs/long-runs.md gives the format."""

import hashlib
import json
import os
import stat
import time
from contextlib import suppress
from typing import Any

from hamsat_cli.codes import stored
from hamsat_cli.codes.direct_sum import DirectSum
from hamsat_cli.errors import HamsatError, InputError
from hamsat_cli.runtime.ledger import Ledger
from hamsat_cli.runtime.plan import Plan, RangeReport
from hamsat_cli.text import printable

FORMAT = "hamsat checkpoint"
VERSION = 1
_SAVE_SECONDS = 2.0
_LARGEST_FILE = 1 << 24
_MALFORMED = (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError)


class Checkpoint:
    """Reads the file if there is one. It is written only once `resume` has accepted it."""

    def __init__(self, path: str, fingerprint: str, algorithm: str, seed: int) -> None:
        self._name = printable(path)
        self._path = os.path.realpath(path)
        self._run: dict[str, Any] = {"formula": fingerprint, "algorithm": algorithm, "seed": seed}
        self._due = 0.0
        self._stored = self._read()
        if self._stored:
            self._compare(self._stored, self._run)

    @property
    def radius(self) -> int | None:
        radius = self._stored.get("parameters", {}).get("radius")
        return radius if isinstance(radius, int) else None

    def code(self, plan: Plan) -> DirectSum | None:
        """The code that the stored run used, which a later release may no longer choose."""
        if not self._stored or plan.code is None:
            return None
        self._compare(self._stored["parameters"], plan.parameters)
        try:
            radius = plan.parameters["radius"]
            return stored.from_json(self._stored["code"], plan.code.length, radius)
        except _MALFORMED as error:
            raise self._refuse(f"this checkpoint is damaged: {printable(str(error))}") from None

    def resume(self, plan: Plan) -> Ledger:
        code = plan.code and stored.to_json(plan.code)
        self._run |= {"parameters": plan.parameters, "code": code}
        spans = []
        if self._stored:
            self._compare(self._stored["parameters"], plan.parameters)
            spans = self._spans(plan.task_count)
        ledger = Ledger(plan.task_count, spans)
        self.save(ledger)
        return ledger

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._due

    def save(self, ledger: Ledger) -> None:
        finished = [{"start": s.start, "stop": s.stop, "counts": s.counts} for s in ledger.finished]
        content = {"format": FORMAT, "version": VERSION, **self._run, "finished": finished}
        folder, name = os.path.split(self._path)
        draft = os.path.join(folder, f".{name[:100]}.{os.urandom(4).hex()}.tmp")
        try:
            with open(draft, "x") as file:
                file.write(json.dumps({**content, "checksum": _checksum(content)}, indent=1) + "\n")
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, self._path)
        except OSError as error:
            with suppress(OSError):
                os.unlink(draft)
            cause = f"cannot save the checkpoint: {error.strerror}"
            raise HamsatError(f"{self._name}: {cause}") from None
        self._due = time.monotonic() + _SAVE_SECONDS

    def _read(self) -> dict[str, Any]:
        try:
            if not stat.S_ISREG(os.stat(self._path).st_mode):
                raise self._refuse("this is not a regular file, so not a checkpoint")
            with open(self._path, "rb") as file:
                text = file.read(_LARGEST_FILE)
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise self._refuse(str(error.strerror)) from None
        if FORMAT.encode() not in text:
            raise self._refuse("this is not a hamsat checkpoint")
        try:
            content = json.loads(text)
            version, checksum = content["version"], content.pop("checksum", None)
            intact = checksum == _checksum(content) and isinstance(content["parameters"], dict)
        except _MALFORMED:
            version, intact = VERSION, False
        if version != VERSION:
            cause = f"this checkpoint has format version {version!a}"
            raise self._refuse(f"{cause}, and this hamsat reads only up to {VERSION}")
        if not intact:
            raise self._refuse("this checkpoint is damaged")
        return content

    def _spans(self, task_count: int) -> list[RangeReport]:
        with suppress(*_MALFORMED):
            spans = [
                RangeReport(s["start"], s["stop"], s["counts"]) for s in self._stored["finished"]
            ]
            ends = [0, *(end for span in spans for end in span[:2]), task_count]
            numbers = ends + [count for span in spans for count in span.counts.values()]
            if ends == sorted(ends) and all(type(number) is int for number in numbers):
                return spans
        raise self._refuse("this checkpoint is damaged: its ranges do not fit the run")

    def _compare(self, theirs: dict[str, Any], ours: dict[str, Any]) -> None:
        for key in ours:
            if theirs.get(key) != ours[key]:
                detail = f"its {key} is {theirs.get(key)!a}, not {ours[key]!a}"
                detail = "it is for another formula" if key == "formula" else detail
                raise self._refuse(f"this checkpoint belongs to another run: {detail}")

    def _refuse(self, cause: str) -> InputError:
        return InputError(self._name, None, f"{cause}; it was left as it is")


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
