import pytest

from sim_env import frames


@pytest.fixture
def no_sun(monkeypatch):
    """Takes the Sun's pull away, and leaves its light."""
    monkeypatch.setattr(frames, "SUN_GM_M3_S2", 0.0)
