import pytest


@pytest.fixture
def no_sun(monkeypatch):
    """Takes the Sun's pull away, and leaves its light."""
    monkeypatch.setattr("sim_env.dynamics.trajectory.SUN_GM_M3_S2", 0.0)
