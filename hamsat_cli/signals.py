"""The signals that stop a run. The command blocks them before it imports anything else."""

from signal import SIGINT, SIGTERM, SIGXCPU

STOP_SIGNALS = (SIGINT, SIGTERM, SIGXCPU)
