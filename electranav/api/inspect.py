"""`inspect`: says what a file holds."""

from pathlib import Path

from ground.analysis.inspection.inspection import Inspection


def inspect(
    path: str | Path, *, sample_rate_hz: float | None = None, datatype: str | None = None
) -> Inspection:
    """Describe a TDM, OEM, OPM, gravity field, recording, packets, scenario, settings or campaign.

    The kind is found from the content. A well-formed file is described even if no command can use
    it; one that is damaged, or of no known kind, raises `InputError`. The keywords describe raw
    samples, as for `track`.
    """
    # Imported late, since it brings in every reader.
    from ground.analysis.inspection.inputs import of_recording
    from ground.analysis.inspection.kinds import inspector_for

    if sample_rate_hz is not None or datatype is not None:
        return of_recording(Path(path), sample_rate_hz, datatype)
    return inspector_for(Path(path))(Path(path))
