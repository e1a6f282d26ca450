"""The progress line on a terminal."""

import math
from collections import deque

from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from hamsat_cli.runtime.control import Progress
from hamsat_cli.text import power_of_ten, readable_time

_REDRAW_SECONDS = 0.5  # Drawing takes milliseconds from the search.
_RATE_SAMPLES = 20


class ProgressLine:
    def __init__(self) -> None:
        self._live = Live(
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._history: deque[tuple[float, int]] = deque(maxlen=_RATE_SAMPLES)
        self._due = 0.0

    def show(self, progress: Progress, elapsed: float) -> None:
        if elapsed >= self._due:
            self._due = elapsed + _REDRAW_SECONDS
            self._live.update(self._render(progress, elapsed))
            self._live.start()
            self._live.console.show_cursor()  # SIGKILL would leave it hidden.
            self._live.refresh()

    def erase(self) -> None:
        self._live.stop()

    def _render(self, progress: Progress, elapsed: float) -> RenderableType:
        words = [*self._pace(progress, elapsed), progress.text]
        if progress.total is None:
            words.append(f"{elapsed:.0f} s")
        text = Text(", ".join(filter(None, words)), no_wrap=True, overflow="ellipsis")
        if progress.total is None:
            return text
        share = progress.done / progress.total
        row = Table.grid(padding=(0, 1))
        row.add_column(no_wrap=True)
        row.add_row(ProgressBar(total=1, completed=share, width=10), f"{share:.1%}", text)
        return row

    def _pace(self, progress: Progress, elapsed: float) -> list[str]:
        """The rate over the last few seconds, and the time left at that rate."""
        if not progress.unit:
            return []
        self._history.append((elapsed, progress.done))
        then, done_then = self._history[0]
        if progress.done <= done_then:
            return [f"{progress.done} {progress.unit} done"]
        rate = (progress.done - done_then) / (elapsed - then)
        pace = power_of_ten(math.log10(rate), 1) if rate >= 1e4 else f"{rate:.4g}"
        words = [f"{pace} {progress.unit}/s"]
        if progress.total and progress.total > progress.done:
            left = math.log10(progress.total - progress.done) - math.log10(rate)
            words.append(f"{readable_time(left)} left")
        return words
