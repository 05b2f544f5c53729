"""`inspect`: says what a file holds."""

from pathlib import Path

from ground.analysis.inspection.inspection import Inspection


def inspect(path: str | Path) -> Inspection:
    """Describe a TDM, OEM, OPM, gravity field, recording, packets, scenario, settings or campaign.

    The kind is found from the content. A well-formed file is described even if no command can use
    it; one that is damaged, or of no known kind, raises `InputError`.
    """
    # Imported late, since it brings in every reader.
    from ground.analysis.inspection.kinds import inspector_for

    return inspector_for(Path(path))(Path(path))
