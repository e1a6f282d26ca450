"""What runs on a Dask worker. Only plain data crosses the wire before versions are compared."""

import pickle
import threading
import time
from typing import Any

from distributed import get_worker

import hamsat_cli
from hamsat_cli.runtime.plan import run_range
from hamsat_cli.search.meter import Meter

_CANCEL_POLL_SECONDS = 0.1
_kept = threading.local()  # Each of the worker's threads keeps its last runner.


def hold(pickled_plan: bytes) -> bytes:
    """The plan as a task's result: Dask copies it to each worker once, and can recompute it."""
    return pickled_plan


def run_on_worker(
    version: str, run_id: str, pickled_plan: bytes, start: int, count: int
) -> tuple[str, str, tuple[Any, ...] | None, float]:
    """The worker's address and version, the fields of its report, and the seconds it took."""
    worker = get_worker()
    if hamsat_cli.__version__ != version:
        return worker.address, hamsat_cli.__version__, None, 0
    if getattr(_kept, "run_id", None) != run_id:
        _kept.runner = pickle.loads(pickled_plan).runner()
        _kept.run_id = run_id
    meter, over = Meter(), threading.Event()
    task = worker.state.tasks.get(worker.get_current_task())
    threading.Thread(target=_halt_if_cancelled, args=(task, meter, over), daemon=True).start()
    started = time.monotonic()
    try:
        report = run_range(_kept.runner, start, count, meter)
    finally:
        over.set()
    return worker.address, version, tuple(report), time.monotonic() - started


def _halt_if_cancelled(task: Any, meter: Meter, over: threading.Event) -> None:
    """Dask cannot interrupt a running task; it only marks it."""
    while not over.wait(_CANCEL_POLL_SECONDS):
        if task is None or task.state == "cancelled":
            meter.halt()
