"""When two names are the same."""

import re

_DSS = re.compile(r"(?:DSS[- ]?)?0?(\d\d)")


def folded(name: str) -> str:
    """The form in which names are compared. By CCSDS, an underscore or several blanks are one."""
    return " ".join(name.upper().replace("_", " ").split())


def participant_name(name: str) -> str:
    """DSS14, dss 14, DSS_14 and 14 are all DSS-14. Other names are only folded."""
    match = _DSS.fullmatch(folded(name))
    return f"DSS-{match[1]}" if match else folded(name)
