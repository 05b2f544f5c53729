"""Every keyword of the TDM (CCSDS 503.0-B-2) and of the OPM and OEM (502.0-B-3), and its fate.

`make generate` copies this table to docs/formats.md, and the tests hold the readers to it. A name
that ends in _n stands for _1 to _5.
"""

import difflib
from typing import NamedTuple

APPLIED, REFUSED, LEFT_OUT, HARMLESS = "Applied", "Refused", "Left out", "Harmless"
COMPONENTS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
COVARIANCE_KEYS = [f"C{COMPONENTS[i]}_{COMPONENTS[j]}" for i in range(6) for j in range(i + 1)]
_MISSPELT = 0.88  # difflib's ratio: about one slip in nine letters


class Rule(NamedTuple):
    keywords: str
    fate: str
    detail: str

    @property
    def names(self) -> list[str]:
        numbered = (
            [f"{word[:-1]}{n}" for n in range(1, 6)] if word.endswith("_n") else [word]
            for word in self.keywords.split()
        )
        return [name for names in numbered for name in names]


_HEADER = "CLASSIFICATION CREATION_DATE ORIGINATOR MESSAGE_ID"
# In the order of the standard's table, which is the order in which they are written.
TDM_METADATA = (
    Rule("TRACK_ID DATA_TYPES", HARMLESS, "Labels"),
    Rule("TIME_SYSTEM", APPLIED, "Converted to TDB"),
    Rule("START_TIME STOP_TIME", HARMLESS, "The records' own tags count"),
    Rule("PARTICIPANT_n", APPLIED, "Names are equal whatever their case, blanks and underscores"),
    Rule("MODE PATH PATH_1 PATH_2", APPLIED, "Differenced data other than DOR are left out"),
    Rule("EPHEMERIS_NAME_n", HARMLESS, "A label"),
    Rule("TRANSMIT_BAND", APPLIED, "An uplink in another band is not this one's"),
    Rule("RECEIVE_BAND", HARMLESS, "The turnaround ratio gives the frequency"),
    Rule("TURNAROUND_NUMERATOR TURNAROUND_DENOMINATOR", APPLIED, "From any segment on the path"),
    Rule("TIMETAG_REF", REFUSED, "Unless it is RECEIVE"),
    Rule("INTEGRATION_INTERVAL INTEGRATION_REF", APPLIED, "They place each count"),
    Rule("FREQ_OFFSET", APPLIED, "To received frequencies and to phase counts"),
    Rule("RANGE_MODE", REFUSED, "If ONE_WAY, or CONSTANT with range units"),
    Rule("RANGE_MODULUS RANGE_UNITS", APPLIED, "To RANGE"),
    Rule("ANGLE_TYPE REFERENCE_FRAME", HARMLESS, "They describe angles, which are left out"),
    Rule("INTERPOLATION", APPLIED, "To the transmitter's phase counts"),
    Rule("INTERPOLATION_DEGREE", HARMLESS, "Levels and ramps are exact at any degree"),
    Rule(
        "DOPPLER_COUNT_BIAS DOPPLER_COUNT_SCALE DOPPLER_COUNT_ROLLOVER",
        HARMLESS,
        "They describe DOPPLER_COUNT, which is left out",
    ),
    Rule(
        "TRANSMIT_DELAY_n RECEIVE_DELAY_n",
        APPLIED,
        "From the data's segment, or one for either leg",
    ),
    Rule(
        "DATA_QUALITY", APPLIED, "DEGRADED measurements are left out; a clock or uplink is refused"
    ),
    Rule("CORRECTION_ANGLE_1 CORRECTION_ANGLE_2", HARMLESS, "Their data are left out"),
    Rule(
        "CORRECTION_DOPPLER", APPLIED, "To range rates. Refused beside frequencies or phase alone"
    ),
    Rule("CORRECTION_MAG", HARMLESS, "Its data are left out"),
    Rule("CORRECTION_RANGE", APPLIED, "To RANGE. Refused beside DOR alone"),
    Rule("CORRECTION_RCS", HARMLESS, "Its data are left out"),
    Rule(
        "CORRECTION_RECEIVE CORRECTION_TRANSMIT",
        APPLIED,
        "To frequencies. Refused on phase counts, where it may be in Hz or in cycles",
    ),
    Rule("CORRECTION_ABERRATION_YEARLY CORRECTION_ABERRATION_DIURNAL", HARMLESS, "Of angles"),
    Rule("CORRECTIONS_APPLIED", APPLIED, "A correction is added if this is NO"),
)
TDM_DATA = (
    Rule("RECEIVE_FREQ RECEIVE_FREQ_n DOPPLER_INTEGRATED", APPLIED, "Doppler"),
    Rule("RECEIVE_PHASE_CT_n PC_N0", APPLIED, "By `replay`; `od` leaves them out"),
    Rule("RANGE DOR DOPPLER_INSTANTANEOUS", APPLIED, "By `od`; `replay` leaves them out"),
    Rule("TRANSMIT_FREQ_n TRANSMIT_FREQ_RATE_n TRANSMIT_PHASE_CT_n", APPLIED, "The uplink"),
    Rule("CLOCK_BIAS CLOCK_DRIFT", APPLIED, "To time tags, three-way range and DOR"),
    Rule("STEC TROPO_DRY TROPO_WET", LEFT_OUT, "The media are modelled and estimated instead"),
    Rule(
        "ANGLE_1 ANGLE_2 CARRIER_POWER DOPPLER_COUNT MAG PRESSURE PR_N0 RCS RHUMIDITY TEMPERATURE "
        "VLBI_DELAY",
        LEFT_OUT,
        "Other measurements",
    ),
)
ODM = (
    Rule(f"{_HEADER} OBJECT_ID", HARMLESS, "Labels"),
    Rule("OBJECT_NAME", APPLIED, "It is matched to a participant"),
    Rule("CENTER_NAME REF_FRAME COV_REF_FRAME TIME_SYSTEM", APPLIED, "Or refused, if unknown"),
    Rule("REF_FRAME_EPOCH", APPLIED, "To MCI; the other frames have their own"),
    Rule(" ".join(["EPOCH", *COMPONENTS]), APPLIED, "The state"),
    Rule(" ".join(COVARIANCE_KEYS), APPLIED, "Its covariance"),
    Rule(
        "SEMI_MAJOR_AXIS ECCENTRICITY INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER TRUE_ANOMALY "
        "MEAN_ANOMALY GM",
        HARMLESS,
        "They restate the state",
    ),
    Rule("MASS SOLAR_RAD_AREA SOLAR_RAD_COEFF DRAG_AREA DRAG_COEFF", APPLIED, "To the forces"),
    Rule(
        "MAN_EPOCH_IGNITION MAN_DURATION MAN_REF_FRAME MAN_DV_1 MAN_DV_2 MAN_DV_3",
        APPLIED,
        "As an impulse. A manoeuvre inside the arc that cannot be flown is refused",
    ),
    Rule("MAN_DELTA_MASS", HARMLESS, "It changes the surface forces by less than their errors"),
    Rule("START_TIME STOP_TIME", HARMLESS, "The states' own epochs count"),
    Rule("USEABLE_START_TIME USEABLE_STOP_TIME", APPLIED, "No state is taken outside them"),
    Rule("INTERPOLATION INTERPOLATION_DEGREE", HARMLESS, "Ours is used, and its error checked"),
)


def names_of(rules: tuple[Rule, ...]) -> list[str]:
    return [name for rule in rules for name in rule.names]


_MEANINGFUL = [
    name
    for rule in (*TDM_METADATA, *TDM_DATA, *ODM)
    if rule.fate != HARMLESS
    for name in rule.names
]


def likely_meant(text: str) -> str | None:
    """The keyword that changes the meaning of data, of which this may be a misspelling."""
    words = text.upper().replace("_", " ").replace("-", " ").split()
    shuffled = (name for name in _MEANINGFUL if sorted(name.split("_")) == sorted(words))
    close = difflib.get_close_matches("_".join(words), _MEANINGFUL, 1, _MISSPELT)
    return next(shuffled, close[0] if close else None)
