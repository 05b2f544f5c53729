"""The flight budget as a table."""

from electranav.cli.summaries.tables import table
from ground.analysis.budget import CLOCK_HZ, CYCLES_PER_INSTRUCTION, Budget
from ground.reports.text import figure, percent

_LABELS = {
    "rom_bytes": "ROM, bytes",
    "ram_bytes": "RAM with the stack, bytes",
    "one_relay_ram_bytes": "The same, built for one relay",
    "stack_bound_bytes": "Stack by the call graph, bytes",
    "stack_used_bytes": "Stack as painted, bytes",
    "count_instructions_max": "One live step, instructions",
    "block_instructions_max": "One block of dumps, all tasks",
    "radio_instructions_peak": "Radio, worst 10 s",
    "live_instructions_peak": "Live filter, worst 10 s",
    "refinement_instructions_peak": "Refinement, worst 10 s",
    "cpu_fraction_peak": "Processor, worst 10 s",
    "prediction_instructions": "Prediction from 10 h out, on request",
}


def _cell(value: float | None) -> str:
    return "" if value is None else percent(value) if isinstance(value, float) else figure(value)


def budget_rows(budget: Budget) -> list[list[str]]:
    """A heading, then each figure with its limit."""
    rows = [
        [text, _cell(getattr(budget, key)), _cell(budget.limits.get(key))]
        for key, text in _LABELS.items()
    ]
    return [["SPARC V7", "Measured", "Limit"], *rows]


def describe_budget(budget: Budget) -> str:
    verdict = "Within every limit" if budget.within_limits else "OVER A LIMIT"
    assumed = (
        f"{CLOCK_HZ / 1e6:g} MHz and an assumed {CYCLES_PER_INSTRUCTION} cycles an instruction"
    )
    return "\n".join([table(budget_rows(budget)), f"{verdict}, at {assumed}."])
