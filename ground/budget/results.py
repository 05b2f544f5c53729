"""What `budget` returns."""

from dataclasses import asdict, dataclass

CLOCK_HZ = 24e6
CYCLES_PER_INSTRUCTION = 1.5  # an assumption: the emulator counts instructions, not cycles


@dataclass(frozen=True)
class Budget:
    """Each figure is the worst of the run, and those in `limits` must not pass them."""

    rom_bytes: int
    ram_bytes: int
    stack_bound_bytes: int
    stack_used_bytes: int
    count_instructions_max: int
    block_instructions_max: int
    radio_instructions_peak: int
    live_instructions_peak: int
    refinement_instructions_peak: int
    cpu_fraction_peak: float
    prediction_instructions: int
    limits: dict[str, float]

    @property
    def within_limits(self) -> bool:
        return all(getattr(self, key) <= limit for key, limit in self.limits.items())

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints."""
        assumed = {"clock_hz": CLOCK_HZ, "cycles_per_instruction": CYCLES_PER_INSTRUCTION}
        return {**asdict(self), "within_limits": self.within_limits, **assumed}
