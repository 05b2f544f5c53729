import pytest


@pytest.fixture
def save(tmp_path):
    """Writes text to a file of this name, and returns its path."""

    def write(name, text):
        path = tmp_path / name
        path.write_text(text, encoding="utf-8", newline="")
        return path

    return write
