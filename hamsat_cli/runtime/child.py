"""Work in a child process, which unlike python-sat's solvers can be stopped at any moment."""

import marshal
import os
import select
import signal
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, NoReturn

from hamsat_cli.errors import HamsatError
from hamsat_cli.runtime.control import Control
from hamsat_cli.runtime.orphan import die_with
from hamsat_cli.text import printable

Send = Callable[[Any], None]
_HEADER = 8
_FATAL_SIGNALS = (signal.SIGTERM, signal.SIGXCPU)


class CrashError(HamsatError):
    """A child process ended without its answer."""


class Child:
    """Forks and calls `work(send)`. What it sends, and then returns, arrives as messages.

    Messages are plain data. The child inherits the formula, so nothing is copied to it.
    """

    def __init__(self, name: str, work: Callable[[Send], Any], control: Control) -> None:
        self.name = name
        self.finished = False  # Its return value has arrived, as `result`.
        self.result: Any = None
        self._control = control
        self._received = bytearray()
        parent = os.getpid()
        self.pipe, writer = os.pipe()
        try:
            with control.fork_lock:
                self._pid: int | None = _fork()
        except OSError as error:
            os.close(self.pipe)
            os.close(writer)
            raise HamsatError(f"cannot start {name}: {error.strerror}") from None
        if self._pid == 0:
            _live_as_child(work, writer, parent)
        os.close(writer)
        os.set_blocking(self.pipe, False)

    def messages(self) -> Iterator[Any]:
        """What has arrived so far; never waits."""
        ended = self._read()
        while len(self._received) >= _HEADER:
            end = _HEADER + int.from_bytes(self._received[:_HEADER], "little")
            if len(self._received) < end:
                break
            kind, content = marshal.loads(self._received[_HEADER:end])
            del self._received[:end]
            if kind == "error":
                raise CrashError(f"{self.name} failed: {printable(content)}")
            if kind == "result":
                self.finished, self.result = True, content
            else:
                yield content
        if ended and not self.finished:
            self._report_death()

    def poll(self) -> bool:
        """Whether the result is there, for a child that sends nothing else."""
        list(self.messages())
        return self.finished

    def wait(self) -> Any:
        try:
            while not self.poll():
                self._control.check()
                wait_for_any([self], 0.02)
        finally:
            self.close()
        return self.result

    def close(self) -> None:
        if self._pid is not None:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)
            self._reap()
        if self.pipe >= 0:
            os.close(self.pipe)
            self.pipe = -1

    def _read(self) -> bool:
        """Whether the pipe has ended."""
        try:
            while chunk := os.read(self.pipe, 1 << 16):
                self._received += chunk
        except BlockingIOError:
            return False
        return True

    def _reap(self) -> int:
        pid, self._pid = self._pid, None
        with suppress(ChildProcessError):  # Whoever started us may have ignored SIGCHLD.
            return os.waitstatus_to_exitcode(os.waitpid(pid or 0, 0)[1])
        return 1

    def _report_death(self) -> NoReturn:
        code = self._reap()
        if code == -signal.SIGXCPU:  # The CPU limit was meant for the run as a whole.
            self._control.signal = signal.SIGXCPU
        elif code == -signal.SIGTERM:  # If it went to our whole group, ours is on its way.
            select.select([], [], [], 0.05)
        self._control.check()
        how = f"was killed by {signal.strsignal(-code)!r}" if code < 0 else f"exited with {code}"
        hint = "; it may have run out of memory" * (-code in (signal.SIGKILL, signal.SIGABRT))
        raise CrashError(f"{self.name} crashed: its process {how}{hint}")


def wait_for_any(children: Iterable[Child], seconds: float) -> None:
    poller = select.poll()
    for child in children:
        poller.register(child.pipe, select.POLLIN)
    poller.poll(1000 * seconds)


def _fork() -> int:
    """The child starts with signals held back: our handlers, which it inherits, would lose them."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, *_FATAL_SIGNALS])
    pid = None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Forking beside threads.
            pid = os.fork()
    finally:
        if pid != 0:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return pid


def _live_as_child(work: Callable[[Send], Any], writer: int, parent: int) -> NoReturn:
    def send(content: Any, kind: str = "message") -> None:
        data = marshal.dumps((kind, content))
        pipe.write(len(data).to_bytes(_HEADER, "little") + data)
        pipe.flush()

    try:
        with open(writer, "wb") as pipe:
            try:
                _detach(parent)
                send(work(send), "result")
            except MemoryError:
                send("out of memory", "error")
            except Exception as error:
                send(f"{type(error).__name__}: {error}", "error")
    finally:
        os._exit(0)


def _detach(parent: int) -> None:
    """Leave Ctrl-C and the standard streams to the parent."""
    for number in _FATAL_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _FATAL_SIGNALS)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in range(3):
        os.dup2(nowhere, stream)
    die_with(parent)
