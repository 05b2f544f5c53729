"""The one definition of every packet. The C structs and docs/packets.md are generated from it."""

from flight.packets import fields as f
from flight.packets.fields import Field, Layout
from flight.parameters import PARAMETER_FIELDS
from flight.state import RELAY_CAPACITY

# Reported in every status packet. Released layouts never change; new ones get new APIDs.
PACKET_VERSION = 1
# Points in one ephemeris packet.
POINTS_PER_PACKET = 16
ANTENNA_COUNT = 3
# Of the order of a checkpoint's words, and how many of them are in each of its parts.
CHECKPOINT_VERSION = 2
PART_WORDS = 60
# Unannounced impulses that the navigator can keep.
FOUND_CAPACITY = 8
# Dumps in one block.
BLOCK_BITS = 7
BLOCK_DUMPS = 1 << BLOCK_BITS
# The links that a prior may name. Both of those that are one-way have the bit LINK_ONE_WAY.
LINK_TWO_WAY = 0
LINK_ONE_WAY = 1
LINK_PROXIMITY = 2
LINK_DILATED = 3


_EPOCHS = "-4.6e9 4.6e9"  # any two differ by less than a word
_UNIT = "-1 1"
_RELAYS = f"1 {RELAY_CAPACITY}"
_BODIES = f"0 {RELAY_CAPACITY}"


def _time(meaning: str) -> Field:
    return Field("time", f.NANOS, 1, _EPOCHS, meaning)


def _state(position_limits: str = "", velocity_limits: str = "") -> tuple[Field, Field]:
    return (
        Field("position", f.METRES, 3, position_limits, "The vehicle, from Mars's centre"),
        Field("velocity", f.SPEED, 3, velocity_limits, "Its velocity"),
    )


def _root(prefix: str, of: str, position: str = "", velocity: str = "") -> tuple[Field, Field]:
    first = f"Rows 1 to 3 of the lower-triangular root of the covariance of {of}"
    return (
        Field(prefix + "position_root", f.SIGMA, 6, position, first),
        Field(prefix + "velocity_root", f.SPEED_SIGMA, 15, velocity, "Rows 4 to 6 of that root"),
    )


RADIO = Layout(
    "radio",
    0x10,
    "The link's calibration",
    Field(
        "cycle",
        f.RATIO_METRES,
        1,
        "0.001 2",
        "Half the returned carrier's wavelength; one-way, all of it",
    ),
    Field("turnaround", f.RATIO, 1, "0.5 2", "Returned over transmitted frequency"),
    Field("noise_floor", f.SIGMA, 1, "1e-4 0.5", "1σ of a count at unlimited C/N0"),
    Field("orbiter_tsys", f.KELVIN, 1, "0 1e4", "0 if the reported C/N0 covers both legs"),
    Field("bias", f.BIAS, 1, "-0.01 0.01", "Phase shift with C/N0 above 30 dB-Hz"),
)
ANTENNAS = Layout(
    "antennas",
    0x11,
    "The patches, on body axes. Without this packet, counts are free of spin",
    Field("centres", f.METRES, 3 * ANTENNA_COUNT, "-10 10", "Each phase centre"),
    Field("dipoles", f.RATIO, 6 * ANTENNA_COUNT, _UNIT, "Each x and y dipole; x × y is boresight"),
)
FORCES = Layout(
    "forces",
    0x12,
    "Mars's orientation, the Sun and the vehicle's surfaces",
    _time("When these values hold; best in the middle of the approach"),
    Field("equator", f.RATIO, 9, _UNIT, "Rows: Mars's IAU node, the point 90° east, the pole"),
    Field("meridian", f.TURNS, 1, "0 1", "The prime meridian, east of the node"),
    Field("sun", f.RATIO, 3, _UNIT, "The Sun's direction"),
    Field("sun_rate", f.RATE, 3, "-1e-6 1e-6", "That direction's rate"),
    Field("sun_tide", f.GRADIENT, 1, "0 1e-12", "The Sun's GM over its distance cubed"),
    Field("sun_parallax", f.RATIO, 1, "0 1e-3", "Mars's radius over the Sun's distance"),
    Field("pressure", f.ACCELERATION, 1, "0 1e-4", "Solar radiation pressure on the vehicle"),
    Field("drag", f.BALLISTIC, 1, "0 10", "Drag coefficient times area over mass"),
)
EPHEMERIS = Layout(
    "ephemeris",
    0x13,
    "The next points of a relay's predicted path: that of the last `orbit`, or else the first",
    _time("Of the first point; one step after the last packet's last"),
    Field("step", f.NANOS, 1, "1 120", "Between points; the same in every packet"),
    Field("points", f.BYTE, 1, f"1 {POINTS_PER_PACKET}", "How many of the positions are used"),
    Field("positions", f.METRES, 3 * POINTS_PER_PACKET, "-1e8 1e8", "The orbiter"),
)
PRIOR = Layout(
    "prior",
    0x14,
    "What is known at the start. It sets the navigator going; a later one replaces it",
    _time("The epoch, inside every relay's ephemeris"),
    *(
        _state("-5e8 5e8", "-2e4 2e4")
        + _root("", "that state", "-1e7 1e7", "-2e3 2e3")
        + _root("orbiter_", "the first relay's error", "-1e5 1e5", "-100 100")
    ),
    Field(
        "one_way",
        f.BYTE,
        1,
        "0 3",
        "The link: 0 two-way; 1 one-way from the only relay; 2 Proximity-1; 3 as 1, with dilation",
    ),
    Field(
        "offset_sigma",
        f.SPEED_SIGMA,
        1,
        "0 300",
        "One-way, 1σ of the clocks' offset in frequency, times c",
    ),
    Field("drift_sigma", f.ACCELERATION_SIGMA, 1, "0 0.01", "Of that offset's drift"),
    Field("wander", f.WALK, 1, "0 10", "And their white frequency noise, as a random walk"),
)
RECEIVER = Layout(
    "receiver",
    0x15,
    "The settings for making counts from dumps",
    Field("block", f.NANOS, 1, "0.1 0.65", f"The length of {BLOCK_DUMPS} dumps"),
    Field("count_time", f.NANOS, 1, "1 60", "Counts fall on its multiples from the prior's epoch"),
    Field("least_bandwidth", f.HERTZ, 1, "0.1 10", "The narrow loop's B_L on a weak signal"),
    Field(
        "widest_bandwidth",
        f.HERTZ,
        1,
        "0.1 80",
        "And on a strong one; 1/16 of the dump rate at most",
    ),
    Field("loop_snr", f.LONG, 1, "32 1e6", "Between the two, C/N0 over B_L"),
    Field("span", f.HERTZ, 1, "0 5e4", "Searched on each side of the prediction"),
    Field("false_alarm_bits", f.BYTE, 1, "0 63", "Noise passes one search in 2 to this power"),
)
PARAMETERS = Layout(
    "parameters",
    0x16,
    "The whole parameter table, at any time. Until one comes, the quiet values hold",
    *PARAMETER_FIELDS,
)
RELAY = Layout(
    "relay",
    0x17,
    "What is known of a relay, at any time. Until then, all is 0 but the drag, which is typical",
    Field("relay", f.BYTE, 1, _RELAYS, "Its number"),
    Field("antenna", f.METRES, 3, "-50 50", "From its centre of mass: radial, along and across"),
    Field("antenna_sigma", f.SIGMA, 1, "0 50", "1σ of that on each axis"),
    Field("delay", f.NANOS, 1, "0 1e-3", "Of its transponder"),
    Field("drag", f.BALLISTIC, 1, "0 10", "Drag coefficient times area over mass"),
    Field("drag_sigma", f.FACTOR, 1, "0 10", "1σ of the drag in its ephemeris, as a share"),
    Field("drag_time", f.NANOS, 1, "1 1e5", "How long an error of the drag acts, at each pass"),
)
CLOCK = Layout(
    "clock",
    0x18,
    "How good the vehicle's clock is, at any time. Until then, it is perfect",
    Field("offset_sigma", f.MILLISECONDS, 1, "0 0.1", "1σ of the time tags at the prior's epoch"),
    Field("rate_sigma", f.MILLIONTHS, 1, "0 1e-5", "1σ of the oscillator's fractional frequency"),
)
ORBIT = Layout(
    "orbit",
    0x1A,
    "Before the prior, declares the next relay. After it, begins a relay's fresh ephemeris",
    Field("relay", f.BYTE, 1, _RELAYS, "Whose `ephemeris` packets follow"),
    *(
        _root("", "that ephemeris's error, at the prior's epoch", "-1e5 1e5", "-100 100")
        + (Field("cn0", f.DBHZ, 1, "-20 120", "That its counts would report from 10,000 km"),)
    ),
)
ATTITUDE = Layout(
    "attitude",
    0x20,
    "The body frame: `axes` turned about their z by `spin`",
    _time("The epoch"),
    Field("axes", f.RATIO, 9, _UNIT, "Rows x, y and z; z is the spin axis"),
    Field("spin", f.TURNS, 1, "-1e6 1e6", "Never wrapped, since each turn winds up the carrier"),
    Field("spin_rate", f.SPIN, 1, "-1 1", "Its rate"),
)
_FRONT_END = (
    Field("tsys", f.KELVIN, 1, "1 1e5", "System noise temperature"),
    Field("antenna", f.BYTE, 1, f"0 {ANTENNA_COUNT - 1}", "The patch in use"),
    Field("previous_antenna", f.BYTE, 1, f"0 {ANTENNA_COUNT - 1}", "The one before it"),
    Field("since_switch", f.NANOS, 1, "0 1e6", "Time since the change from one to the other"),
)
_STEERING = (
    Field("frequency", f.HERTZ, 1, "-1e5 1e5", "The oscillator's, above nominal, at `time`"),
    Field("rate", f.SWEEP, 1, "-1e4 1e4", "Its rate, through the block"),
)
COUNT = Layout(
    "count",
    0x21,
    "One total phase count",
    _time("Of reception"),
    Field("arc", f.SHORT, 1, "", "Changes whenever the phase may have lost continuity"),
    Field("phase", f.CYCLES, 1, "-2.5e11 2.5e11", "Received less nominal; rises as range closes"),
    Field("cn0", f.DBHZ, 1, "-20 120", "Signal to noise density"),
    *_FRONT_END,
)
TICK = Layout("tick", 0x22, "Time has passed without a count", _time("Now"))
PREDICT = Layout(
    "predict",
    0x23,
    "Asks for the state at a radius, or at an epoch",
    _time("The epoch, if `radius` is 0"),
    Field("radius", f.METRES, 1, "0 5e8", "The entry radius"),
)
DUMPS = Layout(
    "dumps",
    0x24,
    "A block of correlator outputs. The antennas are as at its end",
    _time("The start of the first dump"),
    Field("phase", f.CYCLES, 1, "-2.5e11 2.5e11", "The oscillator's, at `time`"),
    *(_STEERING + _FRONT_END + (Field("dumps", f.SHORT, 2 * BLOCK_DUMPS, "", "I and Q of each"),)),
)
RECALL = Layout("recall", 0x25, "Asks for the latest estimate", _time("Its epoch, from `steer`"))
TARGET = Layout(
    "target",
    0x26,
    "Asks for the burn that reaches a position at an epoch",
    _time("Of the burn. The navigator moves to it, as for a tick"),
    Field("arrival", f.NANOS, 1, _EPOCHS, "The target's epoch, within 48 hours after that"),
    Field("position", f.METRES, 3, "-5e8 5e8", "The target"),
    Field("limit", f.SPEED, 1, "0 1e3", "The largest Δv allowed"),
)
MANOEUVRE = Layout(
    "manoeuvre",
    0x27,
    "An impulsive burn that is being made, or will be. There may be four",
    _time("Not before the navigator's, and after any other burn"),
    Field("delta_v", f.SPEED, 3, "-1e3 1e3", "As commanded"),
    Field("proportional", f.RATIO, 1, "0 1", "1σ on each axis, as a share of its size"),
    Field("fixed", f.SPEED_SIGMA, 1, "0 10", "And 1σ whatever its size"),
)
SAVE = Layout(
    "save", 0x28, "Asks for a part of a checkpoint", Field("part", f.SHORT, 1, "0 999", "From 0")
)
_PART = (
    Field("version", f.BYTE, 1, "", "Of the checkpoint's format"),
    Field("part", f.SHORT, 1, "0 999", "From 0"),
    Field("parts", f.SHORT, 1, "6 999", "In the whole checkpoint"),
    Field("crc", f.LONG, 1, "", "CRC-16 of the upload's sum, and of all words so far"),
    Field("words", f.WIDE, PART_WORDS, "", "Of the state, and then of the count log"),
)
RESTORE = Layout("restore", 0x29, "Gives back a part of a checkpoint", *_PART)
UPSET = Layout(
    "upset",
    0x2A,
    "Resets the software, or for a test flips one bit of its memory",
    Field(
        "region",
        f.BYTE,
        1,
        "0 4",
        "0 resets; 1 the state, 2 its snapshot, 3 the log, 4 the ephemeris",
    ),
    Field(
        "word",
        f.SHORT,
        1,
        "0 9999",
        "Or entry, or point, of which each relay has 1536. Past the end, nothing happens",
    ),
    Field("bit", f.BYTE, 1, "0 62", "0 is the least"),
)
EVENT = Layout(
    "event",
    0x2B,
    "An announced impulse on any craft, past or to come. There may be sixteen",
    _time("Not before the prior's epoch"),
    Field("body", f.BYTE, 1, _BODIES, "0 for the vehicle, or the relay's number"),
    Field("delta_v", f.SPEED, 3, "-1e3 1e3", "Its mean; a relay's ephemeris must not hold it"),
    Field("sigma", f.SPEED_SIGMA, 1, "0 10", "1σ on each axis"),
)
SURVEY = Layout(
    "survey",
    0x2C,
    "Asks what the navigator has found",
    Field("relay", f.BYTE, 1, _RELAYS, "About which relay"),
)
LISTEN = Layout(
    "listen",
    0x2D,
    "Turns the radio to a relay, or asks the navigator to choose one",
    _time("If this is later than the navigator's, it moves there, as for a tick"),
    Field(
        "relay", f.BYTE, 1, _BODIES, "Whose counts or dumps follow; 0 leaves it to the navigator"
    ),
    Field("span", f.NANOS, 1, "0 3600", "How far to look ahead; with 0, nothing is foreseen"),
    Field("hail", f.NANOS, 1, "0 600", "From a change of relay to its first count"),
    Field("radius", f.METRES, 1, "3.396e6 5e8", "The entry radius"),
    Field("least_cn0", f.DBHZ, 1, "-20 120", "A weaker link is taken to give no count"),
)

STATUS = Layout(
    "status",
    0x40,
    "Answers a refused packet, and any that has no other answer",
    Field("version", f.BYTE, 1, "", "Of the packet formats"),
    Field("refusal", f.BYTE, 1, "", "0 if the packet was taken, or else the reason"),
    Field("refused", f.LONG, 1, "", "Packets refused so far"),
    Field("repairs", f.LONG, 1, "", "Times that the state has been mended"),
)
_TRUST = (
    Field("doubts", f.BYTE, 1, "", "One bit for each reason not to trust this; 0 means valid"),
    Field("used", f.LONG, 1, "", "Counts in this solution"),
    Field("rejected", f.LONG, 1, "", "Counts that failed the gate"),
)
ESTIMATE = Layout(
    "estimate",
    0x41,
    "Answers a count, a tick or a recall",
    _time("Of that packet"),
    *(_state() + _root("", "that state") + _TRUST),
    Field("orbiter_position", f.METRES, 3, "", "The correction to the heard relay's ephemeris"),
    Field("orbiter_velocity", f.SPEED, 3, "", "Its rate"),
    Field("verdict", f.BYTE, 1, "", "What became of the count"),
    Field("innovation", f.SIGMA, 1, "", "Measured less predicted range"),
    Field("innovation_sigma", f.SIGMA, 1, "", "Its predicted 1σ"),
    Field("noise_scale", f.FACTOR, 1, "", "Noise as found, over noise as claimed"),
    Field("passes", f.LONG, 1, "", "Refinement passes finished"),
)
PREDICTION = Layout(
    "prediction",
    0x42,
    "Answers a predict",
    _time("The epoch reached"),
    *(_state() + _root("", "that state") + _TRUST),
    Field(
        "b_plane", f.METRES, 2, "", "B·T and B·R, with T in Mars's equator; 0 if the orbit is bound"
    ),
    Field("path_angle", f.TURNS, 1, "", "The flight path, above the horizon"),
)
BURN = Layout(
    "burn",
    0x44,
    "Answers a target",
    _time("Of the burn"),
    Field(
        "verdict",
        f.BYTE,
        1,
        "",
        "0 fire; 1 the solution is not valid; 2 over the limit; 3 none found",
    ),
    Field("delta_v", f.SPEED, 3, "", "Zero, unless it is to fire"),
    Field("miss", f.METRES, 3, "", "The predicted position less the target, without the burn"),
)
CHECKPOINT = Layout("checkpoint", 0x45, "Answers a save", *_PART)
FINDINGS = Layout(
    "findings",
    0x46,
    "Answers a survey",
    _time("The navigator's"),
    Field(
        "impulses", f.BYTE, 1, "", "How many unannounced impulses were found; the rest are zeros"
    ),
    Field("starts", f.NANOS, FOUND_CAPACITY, "", "Each came after this"),
    Field("ends", f.NANOS, FOUND_CAPACITY, "", "And before this"),
    Field(
        "bodies",
        f.BYTE,
        FOUND_CAPACITY,
        "",
        "As in `event`, or -k if it may be on the vehicle or relay k",
    ),
    Field("sigmas", f.SPEED_SIGMA, FOUND_CAPACITY, "", "1σ that is allowed for it, on each axis"),
    Field("masked", f.LONG, 1, "", "Counts that a mask left out, or whose relay was"),
    Field("inflation", f.FACTOR, 1, "", "The ephemeris's σ as found, over its σ as claimed"),
    Field("prior_distance", f.FACTOR, 1, "", "The solution's distance from the prior, in σ"),
    Field("antenna", f.METRES, 3, "", "The relay's antenna, as estimated"),
    Field("clock_offset", f.MILLISECONDS, 1, "", "Time tags less true time, at the prior's epoch"),
    Field("clock_rate", f.MILLIONTHS, 1, "", "The oscillator's fractional frequency"),
)
CHOICE = Layout(
    "choice",
    0x47,
    "Answers a listen",
    _time("The navigator's"),
    Field("relay", f.BYTE, 1, "", "To which the radio now listens"),
    Field("silent", f.BYTE, 1, "", "Bit k is set if relay k gave no count when it should have"),
    Field("dropped", f.BYTE, 1, "", "Bit k is set if relay k is left out for not fitting"),
    Field(
        "sigmas",
        f.SIGMA,
        RELAY_CAPACITY,
        "",
        "The σ of position at entry after listening to each relay; 0 if it was not foreseen",
    ),
)
STEER = Layout(
    "steer",
    0x43,
    "Answers a block of dumps",
    _time("The start of the block after next, for which this is meant"),
    *_STEERING,
    Field("state", f.BYTE, 1, "", "0 searching, 1 confirming, 2 pulling in, 3 locked"),
    Field("cn0", f.DBHZ, 1, "", "The carrier's, in states 2 and 3"),
    Field("bandwidth", f.HERTZ, 1, "", "The narrow loop's, likewise"),
    Field(
        "epoch", f.NANOS, 1, "", "The navigator's; when it moves, there is an estimate to recall"
    ),
    Field("arc", f.SHORT, 1, "", "Of the count that this block made at `epoch`; 0 if it made none"),
    Field("phase", f.CYCLES, 1, "", "Of that count"),
)
METER = Layout(
    "meter",
    0x50,
    "From a board, not the core: at the start and after each answer, what that answer cost",
    Field("total", f.WIDE, 1, "", "Ticks of the board's timer"),
    Field("live", f.WIDE, 1, "", "Those of the live filter"),
    Field("refinement", f.WIDE, 1, "", "Those of the refinement"),
    Field("stack", f.LONG, 1, "", "The most bytes of stack ever used"),
)
FAULT = Layout(
    "fault",
    0x51,
    "From a board: the processor has trapped, and will halt",
    Field("trap", f.SHORT, 1, "", "The SPARC's trap type"),
    Field("address", f.WIDE, 1, "", "Of the instruction"),
)

_SETTINGS = (PARAMETERS, RELAY, CLOCK)
INITIAL_UPLOAD = (RADIO, ANTENNAS, FORCES, ORBIT, EPHEMERIS, PRIOR, RECEIVER) + _SETTINGS
UPLINK = INITIAL_UPLOAD + (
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
    EVENT,
    SURVEY,
    LISTEN,
)
DOWNLINK = (STATUS, ESTIMATE, PREDICTION, STEER, BURN, CHECKPOINT, FINDINGS, CHOICE, METER, FAULT)
