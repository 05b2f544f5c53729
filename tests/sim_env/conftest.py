import pytest


@pytest.fixture
def no_sun(monkeypatch):
    """Removes the Sun's gravity, and leaves solar radiation pressure."""
    monkeypatch.setattr("sim_env.dynamics.trajectory.SUN_GM_M3_S2", 0.0)
