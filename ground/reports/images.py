"""The one way that a figure becomes a file."""

import io
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

# Text stays text, which leaves any script to the viewer's fonts, and a $ is never mathematics.
PLAIN_TEXT = {"svg.fonttype": "none", "text.parse_math": False}
_NO_METADATA = {"svg": ("Creator", "Date", "Format", "Type"), "png": ("Software",)}


def image_of(
    make: Callable[[], Figure], kind: str, name: str, look: Mapping[str, Any] | None = None
) -> bytes:
    """An `svg` or a `png` whose bytes depend on no date, no chance and no user's matplotlibrc.

    `make` is called with `look` in force. `name` sets an SVG's ids apart from those of others.
    """
    image, settings = io.BytesIO(), {**(look or {}), "svg.hashsalt": name}
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        make().savefig(image, format=kind, metadata=dict.fromkeys(_NO_METADATA[kind]))
    return image.getvalue()
