"""Where the calls along an axis put their results, and that they copy nothing."""

import itertools
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import stripwise as sw
from numpy.lib.stride_tricks import as_strided
from numpy.testing import assert_array_equal

SOS = [1, 2, 1, 1, -0.5, 0.25]
# Each gives an array of x's shape.
CALLS = {
    "solve": lambda x, axis=-1, **out: sw.solve(1, 4, 1, x, axis=axis, **out),
    "rings": lambda x, axis=-1, **out: sw.solve(1, 4, 1, x, axis=axis, periodic=True, **out),
    "corners": lambda x, axis=-1, **out: sw.solve(1, 4, 1, x, axis=axis, corners=(1, 1), **out),
    "solve_each": lambda x, axis=-1, **out: sw.solve_each(1, 4, 1, x, axis=axis, **out)[0],
    "Factorization": lambda x, axis=-1, **out: sw.Factorization(1, [4] * x.shape[axis], 1).solve(
        x, axis=axis, **out
    ),
    "LineFactorization": lambda x, axis=-1, **out: sw.LineFactorization(
        1, [4] * x.shape[axis], 1, axis=axis
    ).solve(x, **out),
    "sosfilt": lambda x, axis=-1, **out: sw.sosfilt(SOS, x, axis, **out),
}
RECURRENCES = {
    "all_values": lambda x, axis: sw.all_values([0.5], [0], x, axis=axis),
    "third order": lambda x, axis: sw.all_values([0.5, 0, 0], [0, 0, 0], x, axis=axis),
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
with_recurrences = pytest.mark.parametrize(
    "call", (CALLS | RECURRENCES).values(), ids=CALLS | RECURRENCES
)


def traced_peak(call):
    tracemalloc.start()
    result = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, peak


@with_recurrences
def test_results_lie_as_the_input_does(call):
    for order, axis in itertools.product(itertools.permutations(range(3)), range(3)):
        x = np.ones((4, 5, 6)).transpose(order)
        for given in x, x[::-1, 1:, ::2], x.astype(int):
            result = call(given, axis)
            assert result.transpose(np.argsort(order)).flags.c_contiguous


@with_recurrences
@pytest.mark.parametrize("dtype", [float, complex])
def test_no_input_is_copied(call, dtype):
    x = np.ones((40, 50, 60), dtype)
    for given in (
        x.T,
        x[::-1, 1:-1, ::2],
        np.broadcast_to(x[:, :1], x.shape),
        x.reshape(40, 5, 10, 6, 10)[:, 1:, 1:, 1:, 1:].swapaxes(1, 3),
    ):
        result, peak = traced_peak(lambda: call(given, 0))  # noqa: B023
        assert peak < result.nbytes + 20_000 < result.nbytes + given.nbytes / 10


def test_a_conversion_does_not_expand_a_broadcast():
    x = np.ones((300, 300))
    diagonal = np.broadcast_to(np.full(300, 4), x.shape)
    assert traced_peak(lambda: sw.solve(1, diagonal, 1, x, out=x))[1] < 20_000


PEAK = """
import resource
import numpy as np
import stripwise as sw

def work(u, d, ends):
    sw.solve(d, 4, d, u, axis=0, out=u)
    sw.solve(1, 4, 1, u, axis=0, corners=(1, 1), out=u)
    sw.sosfilt([1, 2, 1, 1, -0.5, 0.25], u, 0, out=u)
    sw.all_values([d[1:]], [u[0]], u[1:], axis=0, out=u)
    sw.last_values([d], ends[0], u, axis=0, out=ends)

def arrays(lines):
    u, d = np.ones((2, 4, 1002, lines + 2))[:, :, 1:-1, 1:-1]
    return u, d[::-1], (np.ones((1, 1000, lines)), np.ones((1000, lines), np.int64))

small, large = arrays(20), arrays(1000)
work(*small)
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
work(*large)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the unit of ru_maxrss is Linux's")
def test_a_million_lines_in_place_take_no_more_memory():
    """This sees the library's memory too. One number for each line would be 8,000 KB."""
    # Linux hands a process's peak on to a program that it starts, so a small one stands between.
    relay = "import subprocess, sys; sys.exit(subprocess.call([sys.executable, '-c', sys.argv[1]]))"
    assert int(subprocess.check_output([sys.executable, "-c", relay, PEAK])) < 2000


@every_call
def test_fields_of_a_struct(call):
    # In the second, complex numbers are aligned for NumPy, but not a whole number apart.
    for fields in "f8, f8", "c16, f8":
        records = np.ones((6, 5), fields)
        x = records["f0"]
        assert_array_equal(call(x), call(x.copy(order="F")))
    records = np.ones((6, 5), "f8, f8")
    call(records["f0"], out=records["f1"])
    assert_array_equal(records["f1"], call(records["f0"]))
    assert_array_equal(records["f0"], 1)


@every_call
@pytest.mark.parametrize("shape", [(6,), (6, 6), (6, 2, 2, 2, 2, 6)])
def test_a_bad_out_changes_nothing(call, shape):
    both = np.ones((7, *shape[1:]))
    x = both[:-1]
    for error, cause, out in (
        (TypeError, "out is a list", x.tolist()),
        (ValueError, "out has dtype float32; expected float64", x.astype("f4")),
        (ValueError, "out has dtype", x.astype(x.dtype.newbyteorder())),
        (ValueError, "out has shape", np.ones((1, *shape))),
        (ValueError, "read-only", np.broadcast_to(x, shape)),
        (ValueError, "not aligned", np.ones(x.nbytes + 1, "u1")[1:].view(float).reshape(shape)),
        (ValueError, "overlap itself", as_strided(x.copy(), shape, (0, *x.strides[1:]))),
        (ValueError, "out overlaps (rhs|x)", both[1:]),
        (ValueError, "out overlaps (rhs|x)", x[::-1]),
    ):
        with pytest.raises(error, match=cause):
            call(x, out=out)
    assert_array_equal(both, 1)


@pytest.mark.parametrize(
    "cause, call",
    [
        ("out overlaps diagonal", lambda u: sw.solve(1, u, 1, u, out=u)),
        ("out overlaps lower", lambda u: sw.solve(u[0], 4, 1, u, corners=(1, 1), out=u)),
        ("out overlaps rhs", lambda u: sw.solve(1, u + 3, 1, u[0], out=u)),
        ("out overlaps zi", lambda u: sw.sosfilt(SOS, u, zi=u[None, :, :2], out=u)),
        (r"out overlaps terms\[0\]", lambda u: sw.all_values([u[:, 1:]], [0], out=u)),
        ("out overlaps c", lambda u: sw.all_values([1], [0], u[:, :-1], out=u)),
        (r"out overlaps start\[0\]", lambda u: sw.all_values([1], [u[:, 1]], steps=4, out=u)),
        ("threads is 0", lambda u: sw.all_values([1], [0], u[:, 1:], threads=0, out=u)),
        (
            r"out\[0\] overlaps c",
            lambda u: sw.last_values([1], [0], u, out=(u.T[:1], np.zeros(5, np.int64))),
        ),
        (r"out\[1\] has dtype", lambda u: sw.last_values([1], [0], u + 1, out=(u[:1], u[1]))),
    ],
)
def test_an_out_that_would_spoil_an_input(cause, call):
    u = np.ones((5, 5))
    with pytest.raises(ValueError, match=cause):
        call(u)
    assert_array_equal(u, 1)
