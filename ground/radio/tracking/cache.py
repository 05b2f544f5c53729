"""Keeps the arrays used last, up to a fixed number of bytes."""

from collections import OrderedDict
from collections.abc import Callable, Hashable

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.complex64]


class Cache:
    def __init__(self, most_bytes: int, most_arrays: int) -> None:
        self._most_bytes, self._most_arrays = most_bytes, most_arrays
        self._arrays: OrderedDict[Hashable, _Array] = OrderedDict()
        self._bytes = 0

    def get(self, key: Hashable, make: Callable[[], _Array]) -> _Array:
        arrays = self._arrays
        if key not in arrays:
            arrays[key] = make()
            self._bytes += arrays[key].nbytes
        arrays.move_to_end(key)
        while len(arrays) > (1 if self._bytes > self._most_bytes else self._most_arrays):
            self._bytes -= arrays.popitem(last=False)[1].nbytes
        return arrays[key]

    def clear(self) -> None:
        self._arrays.clear()
        self._bytes = 0
