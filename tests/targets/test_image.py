"""The bare-metal image: its instructions, its arithmetic, its traps and its budget."""

import re
import struct
from contextlib import closing

import pytest

import electranav
from flight.arithmetic.formats import WORD_MAX
from flight.packets import codec
from ground.harness.targets.image import build_image
from ground.harness.targets.leon import INSTRUCTIONS_PER_TICK, Leon
from ground.harness.targets.tools import SPARC, TargetError, output_of
from tests.equivalence.bridge import draws

pytestmark = pytest.mark.usefixtures("sparc")

# The op3 field of each integer instruction of the SPARC V7, by its op field.
ARITHMETIC = {
    *range(0x09),
    0x0C,
    *range(0x10, 0x19),
    0x1C,
    *range(0x20, 0x2C),
    *range(0x30, 0x34),
    *range(0x38, 0x3E),
}
MEMORY = {*range(0x08), 0x09, 0x0A, 0x0D, 0x0F}
BRANCH_OR_SETHI = {0, 2, 4}  # op2, with 0 for the word that is meant to be illegal


def _is_v7(word):
    op, op2, op3, source = word >> 30, word >> 22 & 7, word >> 19 & 0x3F, word >> 14 & 31
    if op == 2:
        wide_shift = op3 in (0x25, 0x26, 0x27) and word >> 12 & 1
        other_register = (op3 == 0x28 and source) or (op3 == 0x30 and word >> 25 & 31)
        return op3 in ARITHMETIC and not wide_shift and not other_register
    return {0: op2 in BRANCH_OR_SETHI, 1: True, 3: op3 in MEMORY}[op]


def _foreign(processor):
    listing = output_of([SPARC + "objdump", "-d", build_image(processor).elf])
    rows = re.findall(r"^ *\w+:\t((?:\w\w ){4})\t(\S+)", listing, re.MULTILINE)
    assert len(rows) > 10_000
    return {name for word, name in rows if not _is_v7(int(word.replace(" ", ""), 16))}


def test_the_v7_image_has_no_v8_v9_or_floating_point_instruction():
    assert _foreign("v7") == set()


def test_the_leon3_image_adds_only_multiplication_and_division():
    assert {"umul"} <= _foreign("leon3") <= {"umul", "smul", "udiv", "sdiv", "umulcc", "smulcc"}


@pytest.fixture
def probe(tmp_path, monkeypatch):
    """Starts a V7 whose packets go to this C, which sees `in` and `out` as 64-bit words."""

    def start(body):
        source = tmp_path / "probe.c"
        source.write_text(f"""
            #include "executive.h"
            #include "arithmetic/wide.h"
            size_t __wrap_en_executive_handle(
                void *state, const uint8_t *packet, size_t length, uint8_t *reply)
            {{
                int64_t in[3];
                en_downlink_message message;
                int64_t *out = message.words;
                en_clear(out, sizeof message / 8);
                en_keep(in, packet + EN_HEADER_BYTES, sizeof in);
                {body}
                return en_encode(reply, EN_PREDICTION, 0, &message);
            }}""")
        monkeypatch.setenv("ELECTRANAV_CACHE", str(tmp_path))
        image = build_image("v7", ["-Wl,--wrap=en_executive_handle", str(source)])
        return closing(Leon(image, counted=True))

    return start


def _ask(leon, *words):
    body = struct.pack(">3H3q", 0, 0, 25, *words)
    return struct.unpack_from(">8q", leon(body + codec.crc(body).to_bytes(2)), codec.HEADER_BYTES)


def _signed(value, bits=64):
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def test_the_assembly_arithmetic_is_exact_at_every_edge(probe):
    body = """
        const en_wide product = en_wide_product(in[0], in[1]);
        const uint64_t divisor = (uint64_t)in[2], top = (uint64_t)in[0] & (divisor >> 1);
        out[0] = (int64_t)product.high;
        out[1] = (int64_t)product.low;
        out[2] = (int64_t)en_wide_quotient((en_wide){(uint64_t)in[1], top}, divisor);
        out[3] = (int64_t)((uint64_t)in[0] * (uint64_t)in[1]);
        out[4] = (uint32_t)in[0] * (uint32_t)in[1];
        out[5] = in[0] >> (in[1] & 63);
        out[6] = (int64_t)((uint64_t)in[0] >> (in[1] & 63));
        out[7] = (int64_t)((uint64_t)in[0] << (in[1] & 63));"""
    with probe(body) as leon:
        for draw in draws(3000):
            a, b, divisor = draw.word(), draw.word(), draw.word(1, WORD_MAX)
            quotient = ((a & divisor >> 1) << 64 | b % 2**64) // divisor
            shifts = a >> (b & 63), a % 2**64 >> (b & 63), a << (b & 63)
            expected = a * b >> 64, a * b, quotient, a * b, a * b % 2**32, *shifts
            assert _ask(leon, a, b, divisor) == tuple(map(_signed, expected))


def test_the_meter_counts_instructions(probe):
    body = 'for (int k = (int)in[0]; k; k--) __asm__ volatile(".rept 997\\n nop\\n .endr");'
    with probe(body) as leon:
        ticks = [(_ask(leon, rounds, 0, 0), leon.meter.total)[1] for rounds in (1000, 3000)]
    assert (ticks[1] - ticks[0]) * INSTRUCTIONS_PER_TICK == pytest.approx(2e6, rel=0.005)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('__asm__ volatile("unimp");', "an illegal instruction"),
        ("*(volatile int *)(uintptr_t)(0x40000002 + in[0]) = 0;", "a misaligned address"),
        ('__asm__ volatile("ta 5");', "trap 0x85"),
    ],
)
def test_a_trap_ends_in_a_fault_packet(probe, body, cause):
    with probe(body) as leon, pytest.raises(TargetError, match=f"stopped on {cause}, at 0x"):
        _ask(leon, 0, 0, 0)


def test_the_flight_software_is_within_its_budget():
    budget = electranav.budget()
    assert budget.rom_bytes <= 128 * 1024 * 2 // 3
    assert budget.ram_bytes <= 256 * 1024 * 2 // 3
    assert budget.one_relay_ram_bytes <= 96 * 1024
    assert budget.count_instructions_max <= 2_000_000
    assert budget.cpu_fraction_peak <= 0.5
    assert budget.within_limits
    # The stretches are hard ones: all 40 steps of the refinement, each most of a live one.
    assert budget.refinement_instructions_peak > 30 * budget.count_instructions_max
    assert budget.stack_used_bytes > 0.8 * budget.stack_bound_bytes
