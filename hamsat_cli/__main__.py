"""The `hamsat` command and `python -m hamsat_cli`."""

import gc
import os
import signal
import sys
import time

from hamsat_cli.signals import STOP_SIGNALS


def main() -> None:
    started = time.monotonic()
    # Held back until the command has chosen how to meet them; see cli/process.py.
    signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    gc.disable()  # Importing makes no garbage.
    from hamsat_cli.errors import require_kernels

    try:
        require_kernels()
    except ImportError as error:
        sys.exit(f"hamsat: error: {error}")
    from hamsat_cli.cli.main import run

    gc.freeze()
    gc.set_threshold(100_000)  # A certificate's check makes a set for each clause, and no cycle.
    gc.enable()
    # All output is flushed by now, and a thread may still be stuck in a read.
    os._exit(run(sys.argv[1:], started))


if __name__ == "__main__":
    main()
