"""The bare-metal image under QEMU, as a back end."""

from flight.packets import codec, layouts
from ground.formats.packets import is_a, read_fields
from ground.harness.targets.image import Image, build_image
from ground.harness.targets.line import Line
from ground.harness.targets.tools import QEMU, SPARC, require

_MACHINE = [
    "-M",
    "leon3_generic",
    "-m",
    "1",
    "-nodefaults",
    "-display",
    "none",
    "-no-reboot",
    "-serial",
    "stdio",
]
# On this clock an instruction takes 2^5 ns, whatever the host is doing, and the timer ticks in 25.
_INSTRUCTION_CLOCK = ["-icount", "shift=5,sleep=off"]
INSTRUCTIONS_PER_TICK = 25 / 32
# The longest answer in a flight takes under a second.
PATIENCE_S = 8.0
_TRAPS = {
    1: "a bad jump",
    2: "an illegal instruction",
    7: "a misaligned address",
    9: "a bad address",
}


class Leon:
    """`meter` is the board's meter packet for the last answer. `counted` makes it exact."""

    def __init__(self, image: Image, counted: bool = False) -> None:
        require(QEMU)
        clock = _INSTRUCTION_CLOCK if counted else []
        self.line = Line("the SPARC under QEMU", [QEMU, *_MACHINE, *clock, "-bios", image.eeprom])
        self.meter = self._read_meter()

    def _read_meter(self) -> codec.Message:
        return read_fields(self._unless_fault(self.line.receive(PATIENCE_S)))

    def _unless_fault(self, packet: bytes) -> bytes:
        if is_a(layouts.FAULT, packet):
            fault: codec.Message = read_fields(packet)
            kind = _TRAPS.get(fault.trap, f"trap {fault.trap:#x}")
            raise self.line.fail(f"has stopped on {kind}, at {fault.address:#x}")
        return packet

    def __call__(self, packet: bytes) -> bytes:
        reply = self._unless_fault(self.line.ask(packet, PATIENCE_S))
        if is_a(layouts.METER, reply):
            raise self.line.fail("gave an answer that was lost on the line")
        self.meter = self._read_meter()
        return reply

    def close(self) -> None:
        self.line.close()


def open_leon(processor: str, counted: bool = False) -> Leon:
    require(SPARC + "gcc", QEMU)
    return Leon(build_image(processor), counted)
