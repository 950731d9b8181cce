"""The results of calls that work along an axis: their shape, their memory, and `out`.

Arrays have the axis of their lines last here, as `along` leaves them. `axis` is where the caller
has it.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Type, along, as_array, is_addressable, like, move_axis, strided

Shape = tuple[int, ...]


def length_of(array: Array) -> int:
    """That of its lines. A single number is a line of one entry."""
    return array.shape[-1] if array.ndim else 1


def check_line(name: str, array: Array, length: int) -> None:
    if length_of(array) not in (length, 1):
        raise ValueError(f"{name} has {array.shape[-1]} entries; expected {length}, or 1 for all")


def batch_shape(arrays: Iterable[Array]) -> Shape:
    """The other axes, broadcast."""
    shapes = {array.shape[:-1] for array in arrays if array.ndim > 1} or {()}
    return shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)


def place_of(axis: int, rank: int) -> int:
    """The axis, counted from the front. One dimension is the lines' own, whatever `axis` says."""
    if rank > 1 and not -rank <= axis < rank:
        raise np.exceptions.AxisError(axis, rank)
    return axis % rank


def as_given(x: Array, axis: int) -> Array:
    """Undoes `along`."""
    return x if x.ndim == 1 else move_axis(x, -1, axis)


def _moves(array: Array) -> dict[int, int]:
    """The distance between entries on each axis that has several, counted from the end."""
    return {
        k - array.ndim: abs(stride)
        for k, (extent, stride) in enumerate(zip(array.shape, array.strides, strict=True))
        if extent > 1 and stride != 0
    }


def new_lines(shape: Shape, dtype: Type, axis: int, inputs: list[Array]) -> Array:
    """An empty result in the memory order of the largest input, or of the first among equals.

    An axis along which that input repeats keeps the place that C order gives it.
    """
    rank = len(shape)
    if rank == 1:
        return np.empty(shape, dtype)
    place, first = place_of(axis, rank), inputs[0]
    if first.shape[:-1] == shape[:-1] and length_of(first) > 1:
        if first.flags.c_contiguous:
            return np.empty(shape, dtype)
        if first.flags.f_contiguous:
            return np.empty(shape, dtype, order="F")
    leader = max(
        (array for array in inputs if array.ndim > 1),
        key=lambda array: math.prod(array.shape[k] for k in _moves(array)),
    )
    moves = _moves(leader)
    order = list(range(-rank, -1))
    order.insert(place, -1)
    slowest_first = iter(sorted((k for k in order if k in moves), key=lambda k: -moves[k]))
    order = [next(slowest_first) if k in moves else k for k in order]
    stored = np.empty([shape[k] for k in order], dtype)
    return stored.transpose([order.index(k) for k in range(-rank, 0)])


def _may_overlap_itself(array: Array) -> bool:
    """False if each stride passes over all the smaller ones, as in any slice or transpose."""
    reach = array.itemsize
    for stride, extent in sorted(zip(map(abs, array.strides), array.shape, strict=True)):
        if extent > 1 and stride < reach:
            return True
        reach += stride * (extent - 1)
    return False


def checked_output(name: str, out: object, shape: Shape, dtype: Type) -> Array:
    """The caller's array for a result of this shape and type. It is never converted."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"{name} is a {type(out).__name__}; expected a NumPy array")
    if out.dtype != dtype:
        raise ValueError(f"{name} has dtype {out.dtype}; expected {dtype}")
    if out.shape != shape:
        raise ValueError(f"{name} has shape {out.shape}; expected {shape}")
    flags = out.flags
    if not flags.writeable:
        raise ValueError(f"{name} is read-only; expected an array that can be written")
    if not is_addressable(out):
        raise ValueError(f"{name} is not aligned; expected whole entries between its entries")
    if not flags.forc and _may_overlap_itself(out):
        raise ValueError(f"{name} may overlap itself; expected a place for each entry")
    return np.asarray(out)


def given_lines(name: str, out: object, shape: Shape, dtype: Type, axis: int) -> Array:
    """As checked_output, for a result that `new_lines` would otherwise make."""
    place = place_of(axis, len(shape))
    expected = (*shape[:place], shape[-1], *shape[place:-1])
    return move_axis(checked_output(name, out, expected, dtype), place, -1)


def _is_same_view(a: Array, b: Array) -> bool:
    return (
        (a.size, a.dtype, _moves(a)) == (b.size, b.dtype, _moves(b))
        and all(a.shape[k] == b.shape[k] and a.strides[k] == b.strides[k] for k in _moves(a))
        and a.ctypes.data == b.ctypes.data
    )


def check_apart(name: str, x: Array, other: str, array: Array, place: Array | None = None) -> None:
    """Refuses an input that shares an entry with x, unless it is just the part `place` of x."""
    if np.shares_memory(x, array) and (place is None or not _is_same_view(array, place)):
        expected = "separate arrays" if place is None else "it exactly in place, or separate"
        raise ValueError(f"{name} overlaps {other}; expected {expected}")


def sides_for(
    rhs: ArrayLike, out: Array | None, shape: Shape, own: Type, axis: int
) -> tuple[Array, Array]:
    """rhs and x, for matrices whose diagonal has this shape and type."""
    rhs = along("rhs", as_array("rhs", rhs), axis)
    dtype = like(own, True) if rhs.dtype.kind == "c" else own
    inputs = [rhs]
    if rhs.shape != shape:
        check_line("rhs", rhs, shape[-1])
        if len(shape) > 1:
            inputs.append(np.broadcast_to(0, shape))
        shape = (*batch_shape(inputs), shape[-1])
    if out is None:
        return strided(rhs, dtype), new_lines(shape, dtype, axis, inputs)
    x = given_lines("out", out, shape, dtype, axis)
    check_apart("out", x, "rhs", rhs, x)
    return strided(rhs, dtype), x
