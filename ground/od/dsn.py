"""Orbit determination from Earth: models, measurements and a square-root information filter.

A `Model` holds spacecraft, stations and landers over an arc. A link (`Range`, `Doppler`, `Dor`,
`DifferencedRange`, `DoublyDifferencedRange`, `BentPipeRange`, `BentPipeDoppler`) names who measures
whom, and a `Track` gives it epochs, a sigma and perhaps values. `analyse` finds the covariance,
`sequence` that at many cut-offs, and `fit` the solution from observed values. `observe` gives a
link's values and partials. Units are SI, axes ICRF, and epochs integer nanoseconds of TDB.

    launch, arrival = parse_epoch("2003-07-08"), parse_epoch("2004-01-25")
    start, day = arrival - 90 * DAY_S * NS_PER_S, DAY_S * NS_PER_S
    state = periapsis_state(transfer(launch, arrival)[1], 3.6e6, 0.0, arrival)
    craft = Spacecraft("sc", arrival, state, centre="SUN", origin="MARS")
    model = Model(start, arrival, (craft,)).rebased("sc", start)
    tracks = [
        schedule(model, Doppler("DSS-14", "sc"), 1e-4, 600, pass_s=4 * 3600),
        schedule(model, Range("DSS-43", "sc"), 1.0, 1800, pass_s=4 * 3600),
        schedule(model, Dor("DSS-14", "DSS-43", "sc"), 0.06, 600, pass_s=0, every_s=3.5 * DAY_S),
    ]
    parameters = [
        *state_parameters("sc", 1e6, 1.0),
        *vector_parameters("sc.a", 1e-9, process=Process(DAY_S, correlation_s=5 * DAY_S)),
        Parameter("bias.range.DSS-43", 2.0, process=Process()),  # new in each pass
        *vector_parameters("DSS-14.", 0.1, consider=True),
    ]
    solution = analyse(model, tracks, parameters, cutoff_ns=arrival - 30 * day)
    b_plane = solution.b_plane("sc")  # .value, .covariance, .sigmas, .budget, .ellipse()
    inside = solution.state("sc", arrival - 40 * day, "MARS")  # smoothed

Every parameter is an offset from the model as written. `Model.with_offsets` sets any of them.

    CRAFT.x y z vx vy vz                 the state at the craft's epoch (m, m/s)
    CRAFT.ax ay az, .solar_pressure      an acceleration (m/s²); a fraction of the pressure
    CRAFT.MANOEUVRE.dvx dvy dvz          m/s
    SITE.x y z spin_radius longitude     a station or lander, on its planet's axes (all in m)
    STATION.troposphere ionosphere       zenith delay (m)
    STATION.clock                        c times how far it is ahead (m)
    earth.pole_x pole_y ut1              rad, rad, s
    mars.x y z vx vy vz                  its ephemeris at the arc's end (m, m/s)
    mars.gm j2                           m³/s², and unitless
    bias.KIND, bias.KIND.STATION[.STATION]    in the link's unit, such as bias.dor.DSS-14.DSS-43
"""

from ground.od.estimation.estimator import analyse, fit, sequence
from ground.od.estimation.parameters import (
    Correlated,
    Parameter,
    Process,
    state_parameters,
    vector_parameters,
    white_acceleration,
)
from ground.od.estimation.solution import Estimate, Residuals, Solution
from ground.od.models.b_plane import encounter
from ground.od.models.conics import lambert, orbit_state, periapsis_state, transfer
from ground.od.models.forces import Manoeuvre, Spacecraft
from ground.od.models.light_time import Path
from ground.od.models.measurements import (
    BentPipeDoppler,
    BentPipeRange,
    DifferencedRange,
    Doppler,
    Dor,
    DoublyDifferencedRange,
    FrequencyChain,
    Link,
    Range,
)
from ground.od.models.model import Model
from ground.od.models.offsets import Steps
from ground.od.models.planets import planet_state
from ground.od.models.sites import Lander, Station, dsn_station, geodetic_station
from ground.od.models.tracking import Computed, Track, in_turn, observe, schedule, simulate
from sim_env.base.constants import LIGHT_M_S
