"""The table of uploadable parameters: each one's format, limits, meaning and usual values.

A parameter has two usual values. The quiet one holds on board until a table is uploaded, and suits
a world with no errors but the prior's, the ephemeris's and thermal noise. The typical one suits a
real flight.
"""

from flight.packets import fields as f
from flight.packets.fields import Field, Format

# JPL's field MRO95A (Zuber 2008, NASA PDS, MRO-M-RSS-5-SDP-V1.0), by degree and then by order.
_COSINES = (
    "-8.7502197004e-4 3.664519e-10 -8.4635857217e-5"
    " -1.1895659052e-5 3.804318770e-6 -1.5947951123e-5 3.5054093913e-5"
    " 5.129122717e-6 4.216375047e-6 -9.52540236e-7 6.456840382e-6 3.09739784e-7"
)
_SINES = (
    "0 -7.28721e-11 4.8934499813e-5"
    " 0 2.5177256619e-5 8.361402580e-6 2.5574372306e-5"
    " 0 3.763431548e-6 -8.980852612e-6 -1.93196472e-7 -1.2873028212e-5"
)


class Parameter(Field):
    """`values` is "quiet", or "quiet | typical": decimals in the format's unit, one a word."""

    def __init__(self, name: str, form: Format, limits: str, values: str, meaning: str) -> None:
        both = values.split("|")
        self.quiet, self.typical = both[0].split(), both[-1].split()
        super().__init__(name, form, len(self.quiet), limits, meaning)


PARAMETER_FIELDS = (
    # Process noise, as spectral densities of white acceleration on each axis.
    Parameter("vehicle_noise", f.NOISE, "0 1e-5", "1e-13 | 1e-11", "Process noise on the vehicle"),
    Parameter("relay_noise", f.NOISE, "0 1e-5", "1e-13 | 3e-11", "Process noise on the relay"),
    # From far off, an impulse on the relay passes for an error of the vehicle's direction.
    Parameter(
        "relay_distant_noise",
        f.NOISE,
        "0 1e-5",
        "0 | 1.5e-10",
        "More on the relay while the vehicle is beyond the distant radius",
    ),
    Parameter("distant_radius", f.METRES, "0 5e8", "6e7", "From Mars's centre"),
    # 3e-4 m/s² at the surface, which stays correlated for 100 s.
    Parameter(
        "vehicle_gravity_noise",
        f.NOISE,
        "0 3e-5",
        "9e-6",
        "For the gravity above degree 4: at the surface, and falling as the radius to the -14",
    ),
    Parameter(
        "relay_gravity_noise",
        f.NOISE,
        "0 1e-5",
        "0 | 2e-11",
        "For the error of the field behind the ephemeris: at 250 km, and halving every 25 km",
    ),
    # Gates.
    Parameter("gate", f.FACTOR, "3 10", "5", "A count is rejected beyond this many σ"),
    Parameter(
        "prior_gate",
        f.FACTOR,
        "3 1000",
        "6.5",
        "A solution is in doubt beyond this many σ from the prior, in six dimensions",
    ),
    Parameter(
        "ephemeris_gate",
        f.FACTOR,
        "1.2 32",
        "1.75 | 1.2",
        "The ephemeris's σ is inflated once its errors are found to be this many times as large",
    ),
    Parameter(
        "impulse_sigma",
        f.SPEED_SIGMA,
        "0 1",
        "0 | 0.002",
        "The least 1σ on each axis of an unannounced impulse; 0 looks for none",
    ),
    Parameter(
        "impulse_gate",
        f.FACTOR,
        "5 100",
        "7.5",
        "An impulse is found when the cumulative sum of the innovations passes this many σ",
    ),
    # Masks, and the ionosphere.
    Parameter(
        "altitude_mask",
        f.METRES,
        "0 2e6",
        "0",
        "Counts whose ray passes lower are left out; 0 is off",
    ),
    Parameter("noise_mask", f.SIGMA, "1e-3 1", "1", "Counts with a larger 1σ are left out"),
    Parameter(
        "ionosphere_mask",
        f.METRES,
        "0.01 100",
        "1.5",
        "Counts with a larger modelled advance are left out",
    ),
    Parameter(
        "ionosphere_advance",
        f.METRES,
        "0 10",
        "0 | 0.35",
        "Of the phase, along a ray that is level at 300 km under the Sun; 0 is no ionosphere",
    ),
    Parameter(
        "ionosphere_height", f.METRES, "5e3 5e5", "4.5e4", "The scale height of its top side"
    ),
    Parameter("ionosphere_night", f.FACTOR, "0 1", "0.1", "The share of it that is left at night"),
    Parameter("ionosphere_time", f.NANOS, "10 1e5", "1000", "The correlation time of its error"),
    # The atmosphere of Mogensen (2007), equation 5.33.
    Parameter("density", f.DENSITY, "0 0.1", "4.7e-4", "Of the atmosphere, at `density_radius`"),
    Parameter("density_radius", f.METRES, "3.39e6 3.8e6", "3.429e6", "From Mars's centre"),
    Parameter("scale_height", f.METRES, "5e3 5e4", "1e4", "Of the atmosphere"),
    Parameter("drag_sigma", f.FACTOR, "0 10", "0.3", "1σ of the vehicle's drag, as a share of it"),
    # Gravity.
    Parameter("gm", f.GM, "4.2e13 4.4e13", "4.282837565e13", "Mars's gravitational parameter"),
    Parameter(
        "gravity_cosines",
        f.RATIO,
        "-0.002 0.002",
        _COSINES,
        "Normalised C of degrees 2 to 4 and orders from 0, for a radius of 3396 km",
    ),
    Parameter("gravity_sines", f.RATIO, "-0.002 0.002", _SINES, "S, likewise; order 0 is not used"),
)

# The words of the table that holds until another is uploaded.
QUIET_PARAMETERS = [p.form.word(value) for p in PARAMETER_FIELDS for value in p.quiet]
