"""Time limits, Ctrl-C, threads, pickles and forks."""

import io
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import covrad
from covrad import Polytope

# Each of these would take days.
ENDLESS = [
    "covrad.mu(range(1, 25))",
    "covrad.table(runners=20, max_sum=215)",
    "covrad.classify(8, at_least='7/9')",
    "covrad.prove(14, loneliness=True)",
    "covrad.search(runners=70, time_limit=1e6)",
]


def test_a_time_limit_carries_true_bounds():
    for call, value in [
        (lambda: covrad.mu(range(1, 16), time_limit=0.3), Fraction(8, 9)),
        (lambda: covrad.gap(range(1, 16), time_limit=0.3), Fraction(1, 18)),
    ]:
        with pytest.raises(TimeoutError) as stopped:
            call()
        copy = pickle.loads(pickle.dumps(stopped.value))
        assert type(copy) is covrad.OutOfTime and str(copy) == str(stopped.value)
        assert type(copy.lower) is Fraction and copy.lower <= value <= copy.upper
        assert f"{copy.lower} ≤" in str(copy)
    with pytest.raises(covrad.OutOfTime) as stopped:
        covrad.prove(14, loneliness=True, time_limit=0.1)
    assert stopped.value.lower is None


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_stops_a_call_and_the_next_one_works(call):
    code = f"""
import covrad, os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    {call}
except KeyboardInterrupt:
    print(len(covrad.table(max_sum=18)))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=300)
    assert (done.stdout, done.stderr) == (b"94\n", b"")


def test_ctrl_c_ends_the_command():
    with subprocess.Popen(
        ["covrad", "table", "--runners", "20", "--max-sum", "215"],
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stderr=subprocess.DEVNULL,
    ) as program:
        threading.Timer(2, os.kill, [program.pid, signal.SIGINT]).start()
        assert program.wait(300) == -signal.SIGINT


def test_progress_is_shown_on_request(monkeypatch):
    class Screen(io.StringIO):
        def write(self, text):
            raise EOFError(text)

    monkeypatch.setattr(covrad._display, "QUIET_SECONDS", -1)
    monkeypatch.setattr(sys, "stderr", Screen())
    with pytest.raises(covrad.OutOfTime):
        covrad.table(runners=5, max_sum=200, time_limit=0.5)
    covrad.show_progress()
    with pytest.raises(EOFError, match="vectors"):
        covrad.table(runners=5, max_sum=200)
    covrad.show_progress(None)


def test_threads_of_python_work_side_by_side():
    with ThreadPoolExecutor(4) as pool:
        lengths = pool.map(lambda bound: len(covrad.table(max_sum=bound)), [18] * 8)
        values = pool.map(covrad.gap, [range(1, 6)] * 50)
        assert set(lengths) == {94} and set(values) == {Fraction(15, 94)}


def work(depth):
    values = [covrad.gap(range(1, 8)), covrad.table(max_sum=30), Polytope.cube(3).covering()]
    if depth > 0:
        reading, writing = os.pipe()
        if (child := os.fork()) == 0:
            os._exit(os.write(writing, str(len(work(depth - 1)[1])).encode()) and 0)
        os.close(writing)
        assert int(os.read(reading, 99)) == len(values[1]) and os.waitpid(child, 0)[1] == 0
    return values


@pytest.mark.filterwarnings("ignore:.*fork")
def test_forked_workers_after_the_parent_has_used_its_threads():
    expected, context = work(0), multiprocessing.get_context("fork")
    results = context.Queue()
    workers = [context.Process(target=lambda: results.put(work(1))) for _ in range(2)]
    for worker in workers:
        worker.start()
    assert [results.get(timeout=300) for _ in workers] == [expected] * 2


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_of_workers(method):
    covrad.table(max_sum=30)
    with multiprocessing.get_context(method).Pool(2) as pool:
        cases = pool.map_async(covrad.worst_case, [range(1, 6), range(1, 11)]).get(300)
        assert [case.gap for case in cases] == [Fraction(15, 94), Fraction(27, 349)]
        with pytest.raises(covrad.LimitError):
            pool.apply_async(covrad.mu, [range(1, 2000)]).get(300)


def test_every_value_survives_a_pickle():
    def copied(value):
        return pickle.loads(pickle.dumps(value))

    body = Polytope.cross_polytope(2).dilate("1/3")
    results = [
        covrad.worst_case([1, 2, 7]),
        covrad.lonely_time([1, 2], shifts=[0, "1/3"]),
        covrad.search([1, 2, 3], time_limit=0.1),
        covrad.classify(3, at_least="1/2"),
        body.covering(lattice=[[2, 0], [0, 1]]),
        body.minima(),
        covrad.prove(3, loneliness=True),
    ]
    for result in results:
        copy = copied(copied(result))
        assert copy == result and hash(copy) == hash(result) and str(copy) == str(result)
        statement = result.certificate().verify()
        assert copied(copied(copy.certificate()).verify()) == statement
        assert str(copied(statement)) == str(statement)
        if hasattr(result, "plot"):
            assert copied(result.plot()).svg == result.plot().svg
    tables = [covrad.table(max_sum=9).spectrum(), covrad.table(polytopes=[body], measures="minima")]
    for value in [body, *tables]:
        assert copied(value) == value and repr(copied(value)) == repr(value)
        assert copied(value)._repr_mimebundle_() == value._repr_mimebundle_()
