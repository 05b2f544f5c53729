"""The fate of each CCSDS keyword, as the tables of docs/formats.md."""

from ground.formats.ccsds import keywords

_TABLES = {
    "A TDM's metadata": keywords.TDM_METADATA,
    "A TDM's data": keywords.TDM_DATA,
    "An OPM or OEM": keywords.ODM,
}


def markdown() -> str:
    lines = []
    for title, rules in _TABLES.items():
        lines += [f"| {title} | Fate | Detail |", "|---|---|---|"]
        for rule in rules:
            names = ", ".join(f"`{name}`" for name in rule.keywords.split())
            lines.append(f"| {names} | {rule.fate} | {rule.detail} |")
        lines.append("")
    return "\n".join(lines)
