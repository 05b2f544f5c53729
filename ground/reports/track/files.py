"""The files of `track --out`."""

import dataclasses

from ground.radio.tracking.track import Track, TrackCount
from ground.reports.text import summary_json

TRACK_FILES = ("counts.csv", "summary.json", "track.svg", "track.png")


def _as_csv(track: Track) -> str:
    """Only numbers: true and false are 1 and 0."""
    names = [field.name for field in dataclasses.fields(TrackCount)]
    rows = (",".join(repr(getattr(count, name) + 0) for name in names) for count in track.counts)
    return "\n".join([",".join(names), *rows, ""])


def of_track(track: Track) -> dict[str, str | bytes]:
    # Imported late, since a command without --out has no use for matplotlib.
    from ground.reports.track.plots import as_image

    images = as_image(track, "svg"), as_image(track, "png")
    contents: list[str | bytes] = [_as_csv(track), summary_json(track.summary()), *images]
    return dict(zip(TRACK_FILES, contents, strict=True))
