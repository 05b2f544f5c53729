"""Tells one electranav from another, since the code changes more often than its version."""

import functools
import hashlib
from importlib.metadata import version
from pathlib import Path

_ROOT = Path(__file__).parents[3]
_PACKAGES = ("cext", "electranav", "flight", "ground", "sim_env")
# What a wheel and a checkout both hold. Nothing that is built, as that differs by machine.
_SOURCES = (".py", ".c", ".h", ".S", ".inc", ".ld", ".mjs", ".csv", ".toml", ".html")
_SHOWN_DIGITS = 12


def _is_source(path: Path) -> bool:
    generated = path.suffix == ".c" and path.name.startswith("_")  # by cffi
    hidden = any(part.startswith(".") for part in path.parts)
    return path.suffix in _SOURCES and not (generated or hidden)


@functools.cache
def code_digest(root: Path = _ROOT) -> str:
    """The SHA-256 of the packages' sources, by relative name and with any line ends."""
    found = (path.relative_to(root) for name in _PACKAGES for path in (root / name).rglob("*"))
    digest = hashlib.sha256()
    for name in sorted(path.as_posix() for path in found if _is_source(path)):
        content = (root / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name}\0{len(content)}\0".encode() + content)
    return digest.hexdigest()


def installed() -> tuple[str, str]:
    """The version and the digest, wherever this is called."""
    return version("electranav"), code_digest()


def named(software: str, code: str | None) -> str:
    return f"{software} (code {code[:_SHOWN_DIGITS] if code else 'not recorded'})"
