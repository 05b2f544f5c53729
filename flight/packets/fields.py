"""What a packet is made of: formats, fields with their limits, and layouts."""

from flight.arithmetic import formats as q
from flight.arithmetic.formats import SECOND, SECONDS_PER_BEAT, WORD_MAX, fixed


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


BYTE = Format("integer", "b")
SHORT = Format("integer", "h")
LONG = Format("integer", "i")
WIDE = Format("integer", "q")
NANOS = Format("Nanos", "q", 0, "s", SECOND)
METRES = Format("Metres", "q", q.Q_METRES, "m")
SPEED = Format("Metres per beat", "q", q.Q_METRES, "m/s", SECONDS_PER_BEAT)
ACCELERATION = Format("Metres per beat²", "q", q.Q_METRES, "m/s²", SECONDS_PER_BEAT**2)
SIGMA = Format("Sigma", "q", q.Q_SIGMA, "m")
SPEED_SIGMA = Format("Sigma per beat", "q", q.Q_SIGMA, "m/s", SECONDS_PER_BEAT)
ACCELERATION_SIGMA = Format("Sigma per beat²", "q", q.Q_SIGMA, "m/s²", SECONDS_PER_BEAT**2)
WALK = Format("Sigma per √beat", "q", q.Q_SIGMA, "m/√s", 32)
RATIO = Format("Ratio", "q", q.Q_RATIO)
RATIO_METRES = Format("Ratio", "q", q.Q_RATIO, "m")
RATE = Format("Ratio per beat", "q", q.Q_RATIO, "1/s", SECONDS_PER_BEAT)
GRADIENT = Format("Ratio per beat²", "q", q.Q_RATIO, "1/s²", SECONDS_PER_BEAT**2)
BALLISTIC = Format("Factor", "q", q.Q_FACTOR, "m²/kg")
FACTOR = Format("Factor", "q", q.Q_FACTOR)
TURNS = Format("Turns", "q", q.Q_TURNS, "turns")
SPIN = Format("Turns per beat", "q", q.Q_TURNS, "turns/s", SECONDS_PER_BEAT)
CYCLES = Format("Cycles", "q", q.Q_CYCLES, "cycles")
HERTZ = Format("Turns", "q", q.Q_TURNS, "Hz")
SWEEP = Format("Turns", "q", q.Q_TURNS, "Hz/s")
BIAS = Format("Cycles", "q", q.Q_CYCLES, "cycles/dB")
DBHZ = Format("Level", "h", q.Q_LEVEL, "dB-Hz")
KELVIN = Format("Level", "i", q.Q_LEVEL, "K")

NOISE = Format("Factor per beat³", "q", q.Q_FACTOR, "m²/s³", SECONDS_PER_BEAT**3)
DENSITY = Format("Ratio", "q", q.Q_RATIO, "kg/m³")
GM = Format("integer", "q", 0, "m³/s²")
MILLISECONDS = Format("Sigma, of milliseconds", "q", q.Q_SIGMA, "s", 1000)
MILLIONTHS = Format("Sigma, of millionths", "q", q.Q_SIGMA, "", 1_000_000)
