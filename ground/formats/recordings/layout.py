"""Where a recording's samples lie: in its file, and on its time axis, which may have gaps."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator


class _Ranges:
    """Ranges of sample numbers, in order and with no overlap."""

    def __init__(self) -> None:
        self.firsts, self.lasts = array("q"), array("q")

    def append(self, first: int, last: int) -> None:
        self.firsts.append(first)
        self.lasts.append(last)

    def within(self, first: int, last: int) -> Iterator[tuple[int, int, int]]:
        """The index of each that overlaps these samples, and the overlap."""
        index = bisect_right(self.lasts, first)
        while index < len(self.firsts) and self.firsts[index] < last:
            yield index, max(first, self.firsts[index]), min(last, self.lasts[index])
            index += 1


class Layout:
    """An extent is a run of samples in the file. A span is a run with no break in time."""

    def __init__(self, frame_bytes: int) -> None:
        self.frame_bytes = frame_bytes
        self.length = 0  # of the time axis, in samples
        self.held = 0  # the samples that are there
        self._extents, self._spans, self._offsets = _Ranges(), _Ranges(), array("q")

    def append(self, offset: int, count: int, gap: int | None = None) -> None:
        """`count` samples from byte `offset`, after a break in which `gap` were lost, if any."""
        if count <= 0:
            return
        first = self.length + (gap or 0) if self.held else 0
        if gap is None and self.held:
            self._spans.lasts[-1] += count
        else:
            self._spans.append(first, first + count)
        self._extents.append(first, first + count)
        self._offsets.append(offset)
        self.length, self.held = first + count, self.held + count

    def spans(self, first: int, last: int) -> Iterator[tuple[int, int]]:
        """Those parts of samples `first` up to `last` that were recorded."""
        return ((start, end) for _, start, end in self._spans.within(first, last))

    def extents(self, first: int, last: int) -> Iterator[tuple[int, int, int]]:
        """Likewise, each with the offset of its first byte."""
        for index, start, end in self._extents.within(first, last):
            skipped = start - self._extents.firsts[index]
            yield start, end, self._offsets[index] + skipped * self.frame_bytes
