"""The one definition of every packet. The C structs and docs/packets.md are generated from it."""

from flight.arithmetic import formats as q
from flight.arithmetic.formats import SECOND, SECONDS_PER_BEAT, WORD_MAX, fixed

# Reported in every status packet. Released layouts never change; new ones get new APIDs.
PACKET_VERSION = 1
# Points in one ephemeris packet.
POINTS_PER_PACKET = 16
ANTENNA_COUNT = 3
# Of the order of a checkpoint's words, and how many of them are in each of its parts.
CHECKPOINT_VERSION = 1
PART_WORDS = 60
# Dumps in one block.
BLOCK_BITS = 7
BLOCK_DUMPS = 1 << BLOCK_BITS


class Format:
    """A big-endian integer of struct code `code`, in which one `unit` is `per_unit` × 2^`bits`."""

    def __init__(self, name: str, code: str, bits: int = 0, unit: str = "", per_unit: int = 1):
        self.name, self.code, self.bits, self.unit, self.per_unit = name, code, bits, unit, per_unit
        self.size = {"b": 1, "h": 2, "i": 4, "q": 8}[code]

    def word(self, decimal: str) -> int:
        return fixed(decimal, self.bits, self.per_unit)


class Field:
    """`count` words, each within `limits`: "low high" in the format's unit, or empty for any."""

    def __init__(self, name: str, form: Format, count: int, limits: str, meaning: str):
        self.name, self.form, self.count, self.meaning = name, form, count, meaning
        most = WORD_MAX >> (64 - 8 * form.size)
        self.limits = limits.split()
        self.low, self.high = [form.word(limit) for limit in self.limits] or [-most, most]


class Layout:
    def __init__(self, name: str, apid: int, meaning: str, *fields: Field):
        self.name, self.apid, self.meaning, self.fields = name, apid, meaning, fields
        self.struct_format = ">" + "".join([str(f.count) + f.form.code for f in fields])
        self.size = sum([f.count * f.form.size for f in fields])

    def words(self, message: object) -> list[int]:
        words: list[int] = []
        for field in self.fields:
            value = getattr(message, field.name)
            words += value if field.count > 1 else [value]
        return words


_BYTE = Format("integer", "b")
_SHORT = Format("integer", "h")
_LONG = Format("integer", "i")
_WIDE = Format("integer", "q")
_NANOS = Format("Nanos", "q", 0, "s", SECOND)
_METRES = Format("Metres", "q", q.Q_METRES, "m")
_SPEED = Format("Metres per beat", "q", q.Q_METRES, "m/s", SECONDS_PER_BEAT)
_PULL = Format("Metres per beat²", "q", q.Q_METRES, "m/s²", SECONDS_PER_BEAT**2)
_SIGMA = Format("Sigma", "q", q.Q_SIGMA, "m")
_SPEED_SIGMA = Format("Sigma per beat", "q", q.Q_SIGMA, "m/s", SECONDS_PER_BEAT)
_PULL_SIGMA = Format("Sigma per beat²", "q", q.Q_SIGMA, "m/s²", SECONDS_PER_BEAT**2)
_WALK = Format("Sigma per √beat", "q", q.Q_SIGMA, "m/√s", 32)
_RATIO = Format("Ratio", "q", q.Q_RATIO)
_RATIO_METRES = Format("Ratio", "q", q.Q_RATIO, "m")
_RATE = Format("Ratio per beat", "q", q.Q_RATIO, "1/s", SECONDS_PER_BEAT)
_GRADIENT = Format("Ratio per beat²", "q", q.Q_RATIO, "1/s²", SECONDS_PER_BEAT**2)
_BALLISTIC = Format("Factor", "q", q.Q_FACTOR, "m²/kg")
_FACTOR = Format("Factor", "q", q.Q_FACTOR)
_TURNS = Format("Turns", "q", q.Q_TURNS, "turns")
_SPIN = Format("Turns per beat", "q", q.Q_TURNS, "turns/s", SECONDS_PER_BEAT)
_CYCLES = Format("Cycles", "q", q.Q_CYCLES, "cycles")
_HERTZ = Format("Turns", "q", q.Q_TURNS, "Hz")
_SWEEP = Format("Turns", "q", q.Q_TURNS, "Hz/s")
_BIAS = Format("Cycles", "q", q.Q_CYCLES, "cycles/dB")
_DBHZ = Format("Level", "h", q.Q_LEVEL, "dB-Hz")
_KELVIN = Format("Level", "i", q.Q_LEVEL, "K")

_EPOCHS = "-4.6e9 4.6e9"  # any two differ by less than a word
_UNIT = "-1 1"


def _time(meaning: str) -> Field:
    return Field("time", _NANOS, 1, _EPOCHS, meaning)


def _state(position_limits: str = "", velocity_limits: str = "") -> tuple[Field, Field]:
    return (
        Field("position", _METRES, 3, position_limits, "The vehicle, from Mars's centre"),
        Field("velocity", _SPEED, 3, velocity_limits, "Its velocity"),
    )


def _root(prefix: str, of: str, position: str = "", velocity: str = "") -> tuple[Field, Field]:
    first = f"Rows 1 to 3 of the lower-triangular root of the covariance of {of}"
    return (
        Field(prefix + "position_root", _SIGMA, 6, position, first),
        Field(prefix + "velocity_root", _SPEED_SIGMA, 15, velocity, "Rows 4 to 6 of that root"),
    )


RADIO = Layout(
    "radio",
    0x10,
    "The link's calibration",
    Field(
        "cycle",
        _RATIO_METRES,
        1,
        "0.001 2",
        "Half the returned carrier's wavelength; one-way, all of it",
    ),
    Field("turnaround", _RATIO, 1, "0.5 2", "Returned over transmitted frequency"),
    Field("noise_floor", _SIGMA, 1, "1e-4 0.5", "1σ of a count at unlimited C/N0"),
    Field("orbiter_tsys", _KELVIN, 1, "0 1e4", "0 if the reported C/N0 covers both legs"),
    Field("bias", _BIAS, 1, "-0.01 0.01", "Phase shift with C/N0 above 30 dB-Hz"),
)
ANTENNAS = Layout(
    "antennas",
    0x11,
    "The patches, on body axes. Without this packet, counts are free of spin",
    Field("centres", _METRES, 3 * ANTENNA_COUNT, "-10 10", "Each phase centre"),
    Field("dipoles", _RATIO, 6 * ANTENNA_COUNT, _UNIT, "Each x and y dipole; x × y is boresight"),
)
FORCES = Layout(
    "forces",
    0x12,
    "Mars's orientation, the Sun and the vehicle's surfaces",
    _time("When these values hold; best in the middle of the approach"),
    Field("equator", _RATIO, 9, _UNIT, "Rows: Mars's IAU node, the point 90° east, the pole"),
    Field("meridian", _TURNS, 1, "0 1", "The prime meridian, east of the node"),
    Field("sun", _RATIO, 3, _UNIT, "The Sun's direction"),
    Field("sun_rate", _RATE, 3, "-1e-6 1e-6", "That direction's rate"),
    Field("sun_tide", _GRADIENT, 1, "0 1e-12", "The Sun's GM over its distance cubed"),
    Field("sun_parallax", _RATIO, 1, "0 1e-3", "Mars's radius over the Sun's distance"),
    Field("pressure", _PULL, 1, "0 1e-4", "Sunlight's push on the vehicle"),
    Field("drag", _BALLISTIC, 1, "0 10", "Drag coefficient times area over mass"),
)
EPHEMERIS = Layout(
    "ephemeris",
    0x13,
    "The next points of the orbiter's predicted path",
    _time("Of the first point; one step after the last packet's last"),
    Field("step", _NANOS, 1, "1 120", "Between points; the same in every packet"),
    Field("points", _BYTE, 1, f"1 {POINTS_PER_PACKET}", "How many of the positions are used"),
    Field("positions", _METRES, 3 * POINTS_PER_PACKET, "-1e8 1e8", "The orbiter"),
)
PRIOR = Layout(
    "prior",
    0x14,
    "What is known at the start. It sets the navigator going; a later one replaces it",
    _time("The epoch, inside the ephemeris"),
    *(
        _state("-5e8 5e8", "-2e4 2e4")
        + _root("", "that state", "-1e7 1e7", "-2e3 2e3")
        + _root("orbiter_", "the ephemeris's error", "-1e5 1e5", "-100 100")
    ),
    Field("one_way", _BYTE, 1, "0 1", "1 if the orbiter's own oscillator makes the carrier"),
    Field(
        "offset_sigma",
        _SPEED_SIGMA,
        1,
        "0 300",
        "Then 1σ of the clocks' offset in frequency, times c",
    ),
    Field("drift_sigma", _PULL_SIGMA, 1, "0 0.01", "Of that offset's drift"),
    Field("wander", _WALK, 1, "0 10", "And their white frequency noise, as a random walk"),
)
RECEIVER = Layout(
    "receiver",
    0x15,
    "The settings for making counts from dumps",
    Field("block", _NANOS, 1, "0.1 0.65", f"The length of {BLOCK_DUMPS} dumps"),
    Field("count_time", _NANOS, 1, "1 60", "Counts fall on its multiples from the prior's epoch"),
    Field("least_bandwidth", _HERTZ, 1, "0.1 10", "The narrow loop's B_L on a weak signal"),
    Field(
        "widest_bandwidth",
        _HERTZ,
        1,
        "0.1 80",
        "And on a strong one; 1/16 of the dump rate at most",
    ),
    Field("loop_snr", _LONG, 1, "32 1e6", "Between the two, C/N0 over B_L"),
    Field("span", _HERTZ, 1, "0 5e4", "Searched on each side of the prediction"),
    Field("false_alarm_bits", _BYTE, 1, "0 63", "Noise passes one search in 2 to this power"),
)
ATTITUDE = Layout(
    "attitude",
    0x20,
    "The body frame: `axes` turned about their z by `spin`",
    _time("The epoch"),
    Field("axes", _RATIO, 9, _UNIT, "Rows x, y and z; z is the spin axis"),
    Field("spin", _TURNS, 1, "-1e6 1e6", "Never wrapped, since each turn winds up the carrier"),
    Field("spin_rate", _SPIN, 1, "-1 1", "Its rate"),
)
_FRONT_END = (
    Field("tsys", _KELVIN, 1, "1 1e5", "System noise temperature"),
    Field("antenna", _BYTE, 1, f"0 {ANTENNA_COUNT - 1}", "The patch in use"),
    Field("previous_antenna", _BYTE, 1, f"0 {ANTENNA_COUNT - 1}", "The one before it"),
    Field("since_switch", _NANOS, 1, "0 1e6", "Time since the change from one to the other"),
)
_STEERING = (
    Field("frequency", _HERTZ, 1, "-1e5 1e5", "The oscillator's, above nominal, at `time`"),
    Field("rate", _SWEEP, 1, "-1e4 1e4", "Its rate, through the block"),
)
COUNT = Layout(
    "count",
    0x21,
    "One total phase count",
    _time("Of reception"),
    Field("arc", _SHORT, 1, "", "Changes whenever the phase may have lost continuity"),
    Field("phase", _CYCLES, 1, "-2.5e11 2.5e11", "Received less nominal; rises as range closes"),
    Field("cn0", _DBHZ, 1, "-20 120", "Signal to noise density"),
    *_FRONT_END,
)
TICK = Layout("tick", 0x22, "Time has passed without a count", _time("Now"))
PREDICT = Layout(
    "predict",
    0x23,
    "Asks for the state at a radius, or at an epoch",
    _time("The epoch, if `radius` is 0"),
    Field("radius", _METRES, 1, "0 5e8", "The entry radius"),
)
DUMPS = Layout(
    "dumps",
    0x24,
    "A block of correlator outputs. The antennas are as at its end",
    _time("The start of the first dump"),
    Field("phase", _CYCLES, 1, "-2.5e11 2.5e11", "The oscillator's, at `time`"),
    *(_STEERING + _FRONT_END + (Field("dumps", _SHORT, 2 * BLOCK_DUMPS, "", "I and Q of each"),)),
)
RECALL = Layout("recall", 0x25, "Asks for the latest estimate", _time("Its epoch, from `steer`"))
TARGET = Layout(
    "target",
    0x26,
    "Asks for the burn that reaches a position at an epoch",
    _time("Of the burn. The navigator moves to it, as for a tick"),
    Field("arrival", _NANOS, 1, _EPOCHS, "The target's epoch, within 48 hours after that"),
    Field("position", _METRES, 3, "-5e8 5e8", "The target"),
    Field("limit", _SPEED, 1, "0 1e3", "The largest Δv allowed"),
)
MANOEUVRE = Layout(
    "manoeuvre",
    0x27,
    "An impulsive burn that is being made, or will be. There may be four",
    _time("Not before the navigator's, and after any other burn"),
    Field("delta_v", _SPEED, 3, "-1e3 1e3", "As commanded"),
    Field("proportional", _RATIO, 1, "0 1", "1σ on each axis, as a share of its size"),
    Field("fixed", _SPEED_SIGMA, 1, "0 10", "And 1σ whatever its size"),
)
SAVE = Layout(
    "save", 0x28, "Asks for a part of a checkpoint", Field("part", _SHORT, 1, "0 999", "From 0")
)
_PART = (
    Field("version", _BYTE, 1, "", "Of the checkpoint's format"),
    Field("part", _SHORT, 1, "0 999", "From 0"),
    Field("parts", _SHORT, 1, "6 999", "In the whole checkpoint"),
    Field("crc", _LONG, 1, "", "CRC-16 of the briefing's sum, and of all words so far"),
    Field("words", _WIDE, PART_WORDS, "", "Of the state, and then of the count log"),
)
RESTORE = Layout("restore", 0x29, "Gives back a part of a checkpoint", *_PART)
UPSET = Layout(
    "upset",
    0x2A,
    "Resets the software, or for a test flips one bit of its memory",
    Field(
        "region",
        _BYTE,
        1,
        "0 4",
        "0 resets; 1 the state, 2 its snapshot, 3 the log, 4 the ephemeris",
    ),
    Field("word", _SHORT, 1, "0 9999", "Or entry, or point. Past the end, nothing happens"),
    Field("bit", _BYTE, 1, "0 62", "0 is the least"),
)

STATUS = Layout(
    "status",
    0x40,
    "Answers a refused packet, and any that has no other answer",
    Field("version", _BYTE, 1, "", "Of the packet formats"),
    Field("refusal", _BYTE, 1, "", "0 if the packet was taken, or else the reason"),
    Field("refused", _LONG, 1, "", "Packets refused so far"),
    Field("repairs", _LONG, 1, "", "Times that the state has been mended"),
)
_TRUST = (
    Field("doubts", _BYTE, 1, "", "One bit for each reason not to trust this; 0 means valid"),
    Field("used", _LONG, 1, "", "Counts in this solution"),
    Field("rejected", _LONG, 1, "", "Counts that failed the gate"),
)
ESTIMATE = Layout(
    "estimate",
    0x41,
    "Answers a count, a tick or a recall",
    _time("Of that packet"),
    *(_state() + _root("", "that state") + _TRUST),
    Field("orbiter_position", _METRES, 3, "", "The correction to the ephemeris"),
    Field("orbiter_velocity", _SPEED, 3, "", "Its rate"),
    Field("verdict", _BYTE, 1, "", "What became of the count"),
    Field("innovation", _SIGMA, 1, "", "Measured less predicted range"),
    Field("innovation_sigma", _SIGMA, 1, "", "Its predicted 1σ"),
    Field("noise_scale", _FACTOR, 1, "", "Noise as found, over noise as claimed"),
    Field("passes", _LONG, 1, "", "Refinement passes finished"),
)
PREDICTION = Layout(
    "prediction",
    0x42,
    "Answers a predict",
    _time("The epoch reached"),
    *(_state() + _root("", "that state") + _TRUST),
    Field(
        "b_plane", _METRES, 2, "", "B·T and B·R, with T in Mars's equator; 0 if the orbit is bound"
    ),
    Field("path_angle", _TURNS, 1, "", "The flight path, above the horizon"),
)
BURN = Layout(
    "burn",
    0x44,
    "Answers a target",
    _time("Of the burn"),
    Field(
        "verdict",
        _BYTE,
        1,
        "",
        "0 fire; 1 the solution is not valid; 2 over the limit; 3 none found",
    ),
    Field("delta_v", _SPEED, 3, "", "Zero, unless it is to fire"),
    Field("miss", _METRES, 3, "", "The predicted position less the target, without the burn"),
)
CHECKPOINT = Layout("checkpoint", 0x45, "Answers a save", *_PART)
STEER = Layout(
    "steer",
    0x43,
    "Answers a block of dumps",
    _time("The start of the block after next, for which this is meant"),
    *_STEERING,
    Field("state", _BYTE, 1, "", "0 searching, 1 confirming, 2 pulling in, 3 locked"),
    Field("cn0", _DBHZ, 1, "", "The carrier's, in states 2 and 3"),
    Field("bandwidth", _HERTZ, 1, "", "The narrow loop's, likewise"),
    Field("epoch", _NANOS, 1, "", "The navigator's; when it moves, there is an estimate to recall"),
    Field("arc", _SHORT, 1, "", "Of the count that this block made at `epoch`; 0 if it made none"),
    Field("phase", _CYCLES, 1, "", "Of that count"),
)
METER = Layout(
    "meter",
    0x50,
    "From a board, not the core: at the start and after each answer, what that answer cost",
    Field("total", _WIDE, 1, "", "Ticks of the board's timer"),
    Field("live", _WIDE, 1, "", "Those of the live filter"),
    Field("refinement", _WIDE, 1, "", "Those of the refinement"),
    Field("stack", _LONG, 1, "", "The most bytes of stack ever used"),
)
FAULT = Layout(
    "fault",
    0x51,
    "From a board: the processor has trapped, and will halt",
    Field("trap", _SHORT, 1, "", "The SPARC's trap type"),
    Field("address", _WIDE, 1, "", "Of the instruction"),
)

BRIEFING = (RADIO, ANTENNAS, FORCES, EPHEMERIS, PRIOR, RECEIVER)
UPLINK = BRIEFING + (
    ATTITUDE,
    COUNT,
    TICK,
    PREDICT,
    DUMPS,
    RECALL,
    TARGET,
    MANOEUVRE,
    SAVE,
    RESTORE,
    UPSET,
)
DOWNLINK = (STATUS, ESTIMATE, PREDICTION, STEER, BURN, CHECKPOINT, METER, FAULT)
