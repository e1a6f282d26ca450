"""What checkpoints, progress and a Dask cluster cost."""

import json
import os
import pty
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from statistics import median

import psutil
from distributed import Client

from benchmarks.families import satlib
from benchmarks.harness import HAMSAT, MEGABYTE, Setting, run, targets
from hamsat_cli.runtime.cluster import RANGE_SECONDS

SHORT_SECONDS = 10
LONG_SECONDS = 60


def command(path: Path, seconds: int) -> list[str]:
    return [HAMSAT, "-a", "ppz", "--json", "-j", "2", "-t", str(seconds), str(path)]


def trials(path: Path, seconds: int, *flags: object, stderr: int = subprocess.DEVNULL) -> int:
    return run(*command(path, seconds), *flags, stderr=stderr).json["statistics"]["trials"]


def drain(terminal: int) -> None:
    with suppress(OSError):
        while os.read(terminal, 4096):
            pass


def bookkeeping(path: Path, scratch: Path) -> Iterator[list[str]]:
    """Throughput is noisy, so the CPU time outside the two search threads is given too."""
    master, slave = pty.openpty()
    threading.Thread(target=drain, args=(master,), daemon=True).start()
    os.environ["TERM"] = "xterm"
    ratios = [
        trials(path, SHORT_SECONDS, "--checkpoint", scratch / f"{turn}.json", stderr=slave)
        / trials(path, SHORT_SECONDS)
        for turn in range(4)
    ]
    result = f"{1 - median(ratios):.1%} (runs from {1 - max(ratios):.1%} to {1 - min(ratios):.1%})"
    yield ["Trials lost to checkpoints and progress", result, "under 2%"]
    flags = "--checkpoint", str(scratch / "watched.json")
    words = [*command(path, SHORT_SECONDS), *flags]
    with psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=slave) as process:
        samples = []
        for pause in (2, SHORT_SECONDS - 3):
            time.sleep(pause)
            samples.append({t.id: t.user_time + t.system_time for t in process.threads()})
    spent = sorted(samples[1][thread] - samples[0].get(thread, 0) for thread in samples[1])
    yield ["Their share of the CPU time", f"{sum(spent[:-2]) / sum(spent):.1%}", "under 2%"]
    os.close(slave)


def start_dask(cleanup: ExitStack, role: str, *arguments: str) -> psutil.Popen:
    loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    words = [sys.executable, "-m", f"distributed.cli.dask_{role}", *loopback, *arguments]
    process = psutil.Popen(words, stderr=subprocess.DEVNULL)
    cleanup.callback(process.kill)
    return process


def cluster(path: Path, scratch: Path) -> Iterator[list[str]]:
    alone = trials(path, LONG_SECONDS)
    with ExitStack() as cleanup:
        meeting = str(scratch / "dask.json")
        scheduler = start_dask(cleanup, "scheduler", "--port", "0", "--scheduler-file", meeting)
        for _ in range(2):
            start_dask(
                cleanup, "worker", "--scheduler-file", meeting, "--no-nanny", "--nthreads", "1"
            )
        client = cleanup.enter_context(Client(scheduler_file=meeting))
        client.wait_for_workers(2)
        words = [
            *command(path, LONG_SECONDS),
            "--cluster",
            json.loads(Path(meeting).read_text())["address"],
        ]
        coordinator = psutil.Popen(words, stdout=subprocess.PIPE)
        samples = []
        for pause in (10, LONG_SECONDS - 15):
            time.sleep(pause)
            ranges = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
            cpu = [sum(process.cpu_times()[:2]) for process in (scheduler, coordinator)]
            samples.append([ranges, *cpu, coordinator.memory_info().rss / MEGABYTE])
        spread = json.loads(coordinator.communicate()[0])["statistics"]["trials"]
    ranges, *cpu, _ = (late - early for early, late in zip(*samples, strict=True))
    costs = [seconds / ranges for seconds in cpu]
    yield ["Two one-thread workers against two threads", f"{spread / alone:.0%}", "at least 85%"]
    memory = " and ".join(f"{sample[-1]:.0f} MB" for sample in samples)
    yield [f"The coordinator's memory after 10 and {LONG_SECONDS - 5} s", memory, "flat"]
    result = " and ".join(f"{1000 * cost:.1f} ms" for cost in costs)
    yield ["CPU time a range, idle time included: scheduler and coordinator", result, "-"]
    threads = f"about {RANGE_SECONDS / max(costs):.0f}"
    yield ["Worker threads that one scheduler can feed, an estimate", threads, "-"]


def measure(setting: Setting) -> str:
    path = satlib(setting, 100, False)[0]
    return targets([*bookkeeping(path, setting.scratch), *cluster(path, setting.scratch)])
