"""Small accidents to a sound file, for the property tests of its reader."""

from hypothesis import strategies as st

from sim_env.base.errors import InputError

_SCRAPS = [b"", b"\0", b"\xff" * 4, b"\n", b" ", b",", b"-", b"9", b"e99", b"nan", b'"', b"[", b"}"]


@st.composite
def damaged(draw, sound):
    """A few stretches are replaced, lost or added, and the end may be cut off."""
    raw = bytearray(sound)
    for _ in range(draw(st.integers(1, 3))):
        start, size = draw(st.integers(0, len(raw))), draw(st.integers(0, 8))
        scrap = draw(st.sampled_from(_SCRAPS) | st.binary(min_size=size, max_size=size))
        raw[start : start + size] = scrap
    return bytes(raw[: draw(st.none() | st.integers(0, len(raw)))])


def read_or_refused(read, path, raw):
    """What `read` gives; or None, for a refusal in one line that names a file in that folder."""
    path.write_bytes(raw)
    try:
        return read(path)
    except InputError as error:
        message = str(error)
    assert message.startswith(str(path.parent))
    assert "\n" not in message
    return None
