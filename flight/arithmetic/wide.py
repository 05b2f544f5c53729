"""Operations on numbers wider than a word that MicroPython lacks."""


def bit_length(value: int) -> int:
    """The bits needed to write a value that is not negative."""
    return len(bin(value)) - 2 if value else 0


def floor_root(value: int) -> int:
    """The greatest integer whose square is at most `value`, by Newton's method from above."""
    if value == 0:
        return 0
    root = 1 << (bit_length(value) + 1) // 2
    while True:
        better = (root + value // root) >> 1
        if better >= root:
            return root
        root = better
