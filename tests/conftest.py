import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    """Commands run outside the checkout, as a user's do."""
    monkeypatch.chdir(tmp_path)
    for name in ("HAMSAT_SIMD", "HAMSAT_KERNEL"):
        monkeypatch.delenv(name, raising=False)
