"""What `electranav` exports."""

from ground.bench.results import Bench, BenchRow
from ground.budget.results import Budget
from ground.campaigns.results import Campaign
from ground.commands.bench import bench
from ground.commands.budget import budget
from ground.commands.covariance import covariance
from ground.commands.cruise import CruiseFiles, cruise
from ground.commands.inspect import inspect
from ground.commands.montecarlo import montecarlo
from ground.commands.od import od
from ground.commands.propagate import Propagation, propagate
from ground.commands.replay import replay
from ground.commands.run import run
from ground.commands.scenarios import scenario_toml, scenarios
from ground.commands.serve import attach, serve
from ground.commands.study import study
from ground.commands.track import track
from ground.covariance.results import Covariance
from ground.harness.backends import Backend, open_backend
from ground.harness.findings import Findings, Impulse, RelayFindings
from ground.harness.recovery import Guardian
from ground.harness.results import Burn, Delivery, Prediction, Result, Source
from ground.harness.telemetry import LiveEstimate, ReceiverReport
from ground.inspection.results import Inspection
from ground.od.results import BPlane, LinkResiduals, Orbit, OrbitState
from ground.realtime.events import Event
from ground.realtime.monitor import Monitor, Status
from ground.recordings.results import Lock, Track, TrackCount
from ground.stored.checkpoint import restore_checkpoint, save_checkpoint
from ground.stored.packets import read_estimates, read_packets
from ground.studies.results import Row, Study
from sim_env.errors import InputError

__all__ = [
    "BPlane",
    "Backend",
    "Bench",
    "BenchRow",
    "Budget",
    "Burn",
    "Campaign",
    "Covariance",
    "CruiseFiles",
    "Delivery",
    "Event",
    "Findings",
    "Guardian",
    "Impulse",
    "InputError",
    "Inspection",
    "LinkResiduals",
    "LiveEstimate",
    "Lock",
    "Monitor",
    "Orbit",
    "OrbitState",
    "Prediction",
    "Propagation",
    "ReceiverReport",
    "RelayFindings",
    "Result",
    "Row",
    "Source",
    "Status",
    "Study",
    "Track",
    "TrackCount",
    "attach",
    "bench",
    "budget",
    "covariance",
    "cruise",
    "inspect",
    "montecarlo",
    "od",
    "open_backend",
    "propagate",
    "read_estimates",
    "read_packets",
    "replay",
    "restore_checkpoint",
    "run",
    "save_checkpoint",
    "scenario_toml",
    "scenarios",
    "serve",
    "study",
    "track",
]
