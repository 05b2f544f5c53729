"""The parameters' keys, as the table of docs/settings.md."""

from collections.abc import Sequence

from ground.harness.parameter_keys import PARAMETERS


def _shown(decimals: Sequence[str]) -> str:
    return decimals[0] if len(decimals) == 1 else f"[{', '.join(decimals)}]"


def markdown() -> str:
    lines = ["| Key | Unit | Limits | Quiet | Typical | Meaning |", "|---|---|---|---|---|---|"]
    for key, p in PARAMETERS.items():
        typical = "The same" if p.typical == p.quiet else _shown(p.typical)
        cells = f"`{key}`", p.form.unit, " to ".join(p.limits), _shown(p.quiet), typical, p.meaning
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"
