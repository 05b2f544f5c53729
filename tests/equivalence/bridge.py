"""Moves the reference's objects into C structs, and compares the two, by the members' names."""

import random

from cext._core import ffi
from flight.arithmetic.formats import WORD_MAX
from flight.packets.codec import Message


def _member(source, name):
    if name == "entries":  # of the count log, which the C packs in 16-bit parts
        entries = map(source.words, range(source.size))
        return [[[word >> k & 0xFFFF for k in (0, 16, 32)] for word in entry] for entry in entries]
    return getattr(source, name) if hasattr(source, name) else getattr(source, "_" + name)


def _initialiser(kind, source):
    if kind.kind == "struct":
        return {name: _initialiser(f.type, _member(source, name)) for name, f in kind.fields}
    if kind.kind == "array":
        return [_initialiser(kind.item, item) for item in source]
    return source


def struct(name, source=None):
    kind = ffi.typeof(name)
    return ffi.new(f"{name} *", None if source is None else _initialiser(kind, source))


def part(pointer, name):
    """A pointer to a member. It does not keep the whole alive."""
    return ffi.addressof(pointer, name)


def words(size):
    return ffi.new("int64_t[]", size)


def _read(value, shape):
    if isinstance(shape, dict):
        return {name: _read(getattr(value, name), inner) for name, inner in shape.items()}
    if isinstance(shape, list):
        return [_read(value[i], inner) for i, inner in enumerate(shape)]
    return value


def assert_same(pointer, source):
    """An array is compared over the reference's length, which is 0 where it is not in use."""
    expected = _initialiser(ffi.typeof(pointer).item, source)
    assert _read(pointer, expected) == expected


class Draw(random.Random):
    """Words that often sit at an edge of their range, or at a power of two."""

    def word(self, low=-WORD_MAX, high=WORD_MAX):
        bits = self.randrange(max(-low, high).bit_length() + 1)
        sign = self.choice((-1, 1))
        near = sign * ((1 << bits) + self.choice((-1, 0, 1)))
        choices = low, high, 0, near, sign * self.getrandbits(bits), self.randint(low, high)
        return min(max(self.choices(choices, (1, 1, 1, 2, 6, 3))[0], low), high)

    def words(self, size, most=None):
        """Without `most`, half of all vectors stay clear of saturation."""
        most = most or self.choice((WORD_MAX, WORD_MAX >> self.randrange(4, 40)))
        return [self.word(-most, most) for _ in range(size)]

    def flag(self, chance=0.5):
        return self.random() < chance

    def message(self, layout, **fixed):
        fields = {}
        for field in layout.fields:
            values = [self.word(field.low, field.high) for _ in range(field.count)]
            fields[field.name] = values if field.count > 1 else values[0]
        return Message(**fields | fixed)


def draws(count):
    return map(Draw, range(count))
