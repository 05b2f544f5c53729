"""Bounds the depth of TOML before it is parsed, which costs the square of a key's length."""

import re

MAX_DEPTH = 16  # our deepest value is at 4
TOO_DEEP = f"nested too deeply: keys, tables and lists may go to a depth of {MAX_DEPTH}"
# Strings and comments, which hide what they hold, and then the marks that make the structure.
# A string need not be closed, so that no text is scanned twice.
_TOKEN = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+(?:"{3,5})?'
    r"|'''(?:[^']|'(?!''))*+(?:'{3,5})?"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+"
    r"|[][{}.,=\n]",
    re.DOTALL,
)


def too_deep_at(text: str) -> int | None:
    """The first line with a value past the limit, counting its header, dots and brackets."""
    opened: list[tuple[str, int]] = []
    table, depth, in_key, in_header = 0, 1, True, False
    for token in _TOKEN.finditer(text):
        mark = token[0]
        if mark == "\n" and not opened:
            depth, in_key, in_header = table + 1, True, False
        elif mark == "[" and in_key and not opened:
            depth, in_header = 1, True
        elif mark == "]" and in_header:
            table = depth
        elif mark in ("[", "{"):
            opened.append((mark, depth))
            depth, in_key = depth + 1, mark == "{"
        elif mark in ("]", "}") and opened:
            depth, in_key = opened.pop()[1], False
        elif mark == "," and opened:
            depth, in_key = opened[-1][1] + 1, opened[-1][0] == "{"
        elif mark == "=":
            in_key = False
        elif mark == "." and in_key:
            depth += 1
        if depth > MAX_DEPTH and mark != "\n":
            return text.count("\n", 0, token.start()) + 1
    return None
