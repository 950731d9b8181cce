"""What every call does with its arrays, and with the interpreter."""

import inspect
import subprocess
import sys
import threading
import time
import tracemalloc

import numpy as np
import pytest
import stripwise as sw
from numpy.testing import assert_array_equal

SOS = np.array([1, 2, 1, 1, -0.5, 0.25], np.float32)
# Each takes an array whose entries are at least 4, and gives an array.
CALLS = {
    "eigvalsh_tridiagonal": lambda x: sw.eigvalsh_tridiagonal(x, x[1:], "i", (0, 3)),
    "eigh_tridiagonal": lambda x: sw.eigh_tridiagonal(x, x[1:], select="i", select_range=(0, 0))[1],
    "solve": lambda x: sw.solve(x[1:], x, x[1:], x),
    "Factorization": lambda x: sw.Factorization(x[1:], x, x[1:]).solve(x),
    "LineFactorization": lambda x: sw.LineFactorization(1, x, 1).solve(x),
    "sosfilt": lambda x: sw.sosfilt(SOS, x),
    "all_values": lambda x: sw.all_values([0.5], [1], x),
    "last_values": lambda x: sw.last_values([x, x], [0, 1])[0],
    "family_all_values": lambda x: sw.family_all_values(0, 1e-3, 0.5, x[:3], [0, 1], x),
    "family_last_values": lambda x: sw.family_last_values(x[:9], 1, -1, x, [0, 1])[0],
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def entries(*shape):
    return np.random.default_rng(1).integers(4, 99, shape).astype(float)


@every_call
def test_any_form_of_array(call):
    x = entries(50)
    truth = call(x)
    read_only = x.copy()
    read_only.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + x.tobytes(), offset=1)
    for form in (
        x.tolist(),
        x.astype(int),
        read_only,
        unaligned,
        x.astype(">f8"),
        x.repeat(2)[::2],
        x[::-1].copy()[::-1],
    ):
        assert_array_equal(call(form), truth, strict=True)
    assert_array_equal(x, entries(50))
    assert call(x.astype(np.float32)).dtype == np.float32


@pytest.mark.parametrize(
    "call",
    [
        lambda x: sw.solve_banded((1, 1), x.reshape(3, -1), x.ravel()[: x.size // 3]),
        lambda x: sw.solve_banded((1, 1), x[:3], x.T),
        lambda x: sw.solve_banded((1, 1), x[:3, :300].copy(), x),
        lambda x: sw.solve(x[1:], x, x[:-1], x, axis=0),
        lambda x: sw.spectra(x[:9], x[:8], axis=0),
        lambda x: sw.sosfilt(SOS, x),
        lambda x: sw.sosfilt(SOS, x, axis=0),
        lambda x: sw.all_values([0.5], [0], x),
        lambda x: sw.all_values([0.5], [0], x, axis=0),
        lambda x: sw.family_all_values(0, 1, -1, x, [0, 1], steps=2),
        # Real coefficients are not copied to complex ones.
        lambda x: sw.family_last_values(x.ravel(), 1, -1, 1j, [0, 1])[0],
    ],
)
def test_only_the_result_is_allocated(call):
    x = entries(300, 2000)
    tracemalloc.start()
    result = call(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < result.nbytes + 40_000


@every_call
def test_other_threads_run_meanwhile(call):
    """With no timed switches, the other thread runs only if a call lets it."""
    x, is_calling, has_run = entries(200_000), False, threading.Event()

    def watch():
        while not is_calling:
            time.sleep(1e-4)
        has_run.set()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    watcher = threading.Thread(target=watch)
    try:
        watcher.start()
        is_calling = True
        assert any(call(x) is not None and has_run.is_set() for _ in range(1000))
    finally:
        sys.setswitchinterval(interval)
        watcher.join()


DAEMON = """
import sys, threading, time
import numpy as np
import stripwise as sw

x, e, zeros = np.full(200_000, 4.0), np.ones(199_999), np.zeros(199_999)
sos, has_started = [1, 2, 1, 1, -0.5, 0.25], threading.Event()

def slowly(value):
    time.sleep(1e-3)
    return value

class Slow:
    def __init__(self, value):
        self.value = value
    def __float__(self):
        return slowly(self.value)

def work():
    while True:
        has_started.set()
        try:
            {call}
        except np.linalg.LinAlgError:
            pass

class Lingering:
    # The interpreter drops this while it shuts down, which lets the other thread ask for the GIL.
    def __del__(self, sleep=time.sleep):
        sleep(0.1)

sys.modules["lingering"] = Lingering()
threading.Thread(target=work, daemon=True).start()
has_started.wait()
time.sleep(0.02)
"""


@pytest.mark.parametrize(
    "call",
    [
        "sw.sosfilt(sos, x)",
        "sw.sosfilt(sos, x.reshape(100, -1), threads=2)",
        "sw.eigvalsh_tridiagonal(x, x[1:], 'i', (0, 3))",
        "sw.solve(e, x, e, x)",
        "sw.solve(e[1:], zeros, e[1:], e)",
        "sw.Factorization(e, x, e)",
        "sw.solve(1, 4, 1, x.reshape(100, -1), axis=0)",
        "sw.LineFactorization(1, x.reshape(100, -1), 1)",
        "sw.all_values([0.5], [1], x)",
        "sw.bound_states(lambda r: slowly(r * r), 3, first=-9, last=9)",
        "sw.bound_states(lambda r: Slow(r * r), 3, first=-9, last=9)",
    ],
)
def test_a_program_ends_while_a_daemon_thread_calls(call):
    program = [sys.executable, "-c", DAEMON.format(call=call)]
    ended = subprocess.run(program, capture_output=True, text=True, timeout=120, check=False)
    assert (ended.returncode, ended.stderr) == (0, "")


def test_every_public_name_is_documented():
    for name in sw.__all__:
        public = getattr(sw, name)
        methods = [
            member
            for key, member in vars(public).items()
            if inspect.isfunction(member) and key[0] != "_"
        ]
        assert all(each.__doc__ for each in [public, *methods]), name
