"""From what callers pass to the types and layouts that the library takes."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Type: TypeAlias = np.dtype[Any]

# The element types, keyed by (is single precision, is complex).
_TYPES: dict[tuple[bool, bool], Type] = {
    (False, False): np.dtype(np.float64),
    (False, True): np.dtype(np.complex128),
    (True, False): np.dtype(np.float32),
    (True, True): np.dtype(np.complex64),
}


def as_array(name: str, value: ArrayLike) -> Array:
    if type(value) is not np.ndarray:
        if isinstance(value, np.ndarray) and np.ma.is_masked(value):
            raise ValueError(f"{name} has masked entries; expected a number in each")
        value = np.asarray(value)
    if value.dtype.kind not in "fciub":
        raise ValueError(f"{name} has dtype {value.dtype}; expected numbers")
    return value


def as_real(name: str, value: ArrayLike) -> Array:
    array = as_array(name, value)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex; expected real numbers")
    return array


def working_type(*arrays: Array) -> Type:
    """Single if all arrays are, and complex if any is. Lone numbers and [] go along."""
    is_complex, has_single, has_double = False, False, False
    for array in arrays:
        code = array.dtype.char
        is_complex |= code in "FDG"
        if code in "efF":
            has_single = True
        elif array.shape not in ((), (0,)):
            has_double = True
    return _TYPES[has_single and not has_double, is_complex]


def like(dtype: Type, is_complex: bool) -> Type:
    """The real or complex type of this precision."""
    return _TYPES[dtype.char in "fF", is_complex]


def plain(array: Array, dtype: Type) -> Array:
    """Contiguous, aligned and of this type. It is a copy only if it must be."""
    array = np.asarray(array, dtype, order="C")
    return array if array.flags.aligned else array.copy()


def is_addressable(array: Array) -> bool:
    """Whether it is aligned, with strides of whole entries. NumPy asks less of complex numbers."""
    flags = array.flags
    return flags.aligned and (flags.forc or not any(s % array.itemsize for s in array.strides))


def strided(array: Array, dtype: Type) -> Array:
    """Of this type, with any strides. A copy keeps the memory order, and repeats no entry."""
    if array.dtype == dtype and is_addressable(array):
        return array
    if 0 not in array.strides:
        return array.astype(dtype)
    once = array[tuple(slice(None if stride else 1) for stride in array.strides)]
    return np.broadcast_to(once.astype(dtype), array.shape)


def check_rank(name: str, array: Array, rank: int) -> None:
    if array.ndim != rank:
        raise ValueError(f"{name} has {array.ndim} dimensions; expected {rank}")


def check_length(name: str, array: Array, length: int) -> None:
    if array.shape[-1] != length:
        raise ValueError(f"{name} has {array.shape[-1]} entries; expected {length}")


def move_axis(array: Array, source: int, target: int) -> Array:
    """As numpy.moveaxis, which takes longer than a small problem."""
    rank = array.ndim
    if not -rank <= source < rank:
        raise np.exceptions.AxisError(source, rank)
    if not -rank <= target < rank:
        raise np.exceptions.AxisError(target, rank)
    if source % rank == target % rank:
        return array
    order = list(range(rank))
    order.insert(target % rank, order.pop(source))
    return array.transpose(order)


def along(name: str, array: Array, axis: int) -> Array:
    """With the axis of the work last. One dimension is that axis, whatever other arrays have."""
    if array.ndim == 0:
        raise ValueError(f"{name} is a single number; expected an array")
    return array if array.ndim == 1 else move_axis(array, axis, -1)
