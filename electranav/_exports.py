"""What `electranav` exports."""

from electranav.api.bench import bench
from electranav.api.budget import budget
from electranav.api.covariance import covariance
from electranav.api.cruise import CruiseFiles, cruise
from electranav.api.inspect import inspect
from electranav.api.montecarlo import montecarlo
from electranav.api.od import od
from electranav.api.propagate import Propagation, propagate
from electranav.api.replay import replay
from electranav.api.run import run
from electranav.api.scenarios import scenario_toml, scenarios
from electranav.api.serve import attach, serve
from electranav.api.study import study
from electranav.api.track import track
from ground.analysis.bench.rows import Bench, BenchRow
from ground.analysis.budget import Budget
from ground.analysis.campaigns.campaign import Campaign
from ground.analysis.inspection.inspection import Inspection
from ground.analysis.studies.study import Row, Study
from ground.formats.packet_file import read_packets
from ground.harness.backends import Backend, open_backend
from ground.harness.checkpoint import restore_checkpoint, save_checkpoint
from ground.harness.findings import Findings, Impulse, RelayFindings
from ground.harness.listening import Listening
from ground.harness.realtime.events import Event
from ground.harness.realtime.monitor import Monitor, Status
from ground.harness.recovery import Guardian
from ground.harness.results import Burn, Delivery, Prediction, Result, Source
from ground.harness.telemetry import LiveEstimate, ReceiverReport
from ground.harness.telemetry_file import read_estimates
from ground.od.covariance.knowledge import Covariance
from ground.od.fit.orbit import BPlane, LinkResiduals, Orbit, OrbitState
from ground.radio.tracking.track import Lock, Track, TrackCount
from sim_env.base.errors import InputError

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
    "Listening",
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
