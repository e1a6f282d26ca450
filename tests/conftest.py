import os
import time

import pytest
from hypothesis import HealthCheck, settings
from support import SANITIZED

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

if SANITIZED:  # Its allocator is not safe across a fork, so let ending threads leave it first.
    os.register_at_fork(before=lambda: time.sleep(0.05))


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    """Commands run outside the checkout, as a user's do."""
    monkeypatch.chdir(tmp_path)
    for name in ("HAMSAT_SIMD", "HAMSAT_KERNEL"):
        monkeypatch.delenv(name, raising=False)
