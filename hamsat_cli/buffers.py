"""The flat arrays that kernels work on."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    IntArray = array[int]
else:
    IntArray = array

_CACHE_LINE = 64


def zeros(kind: Literal["i", "B", "Q"], count: int) -> IntArray:
    """An array of 32-bit integers ("i"), bytes ("B") or 64-bit words ("Q")."""
    return array(kind, [0]) * count


def scratch(kind: Literal["i", "B", "Q"], count: int) -> Any:
    """Zeroed memory for one thread: aligned for vectors, on cache lines of its own."""
    size = array(kind).itemsize * max(count, 1)
    memory = zeros("B", size + 3 * _CACHE_LINE)
    start = _CACHE_LINE + -memory.buffer_info()[0] % _CACHE_LINE
    return memoryview(memory)[start : start + size].cast(kind)
