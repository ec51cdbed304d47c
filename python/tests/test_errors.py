"""Bad input, Ctrl-C and the GIL."""

import multiprocessing
import signal
import subprocess
import sys
import threading
import types

import numpy as np
import pytest
import scipy.sparse
import sinoptic
from cases import DATA, SCANNER, normal, opaque, unsplit
from scipy.sparse.linalg import LinearOperator
from sinoptic import solve

K, M, Y = sinoptic.operator(**SCANNER), normal((30, 20)), normal(30, 1)
MISINDEXED = scipy.sparse.csr_matrix((np.ones(1), [7], [0, 1]), shape=(1, 2))
DUCK = types.SimpleNamespace(shape=M.shape, matvec=lambda x: x, rmatvec=M.T.dot)

REFUSALS = [
    (lambda: solve(K, DATA, wieght=1), TypeError, "unknown keyword `wieght`. Did you mean `weight`"),
    (lambda: solve(K, DATA, algorithm="sagga"), ValueError, "Did you mean `saga`"),
    (lambda: solve(K, DATA, algorithm=["saga"]), TypeError, "To race several"),
    (lambda: solve(K, DATA, weight=-1), ValueError, "objective.weight"),
    (lambda: solve(K, DATA, weight=object()), TypeError, "object"),
    (lambda: solve(K, DATA, passes=10**400), ValueError, "passes"),
    (lambda: solve(K, DATA, passes=float("nan")), ValueError, "passes"),
    (lambda: solve(K, DATA, size=16), TypeError, "would change the operator"),
    (lambda: solve(K, DATA, regulariser="tv", algorithm="cgls"), ValueError, "These fit the problem"),
    (lambda: solve(K), ValueError, "no data"),
    (lambda: solve(K, DATA[1:]), ValueError, "29 × 41, but the operator gives 30 × 41"),
    (lambda: solve(K, DATA[:0]), ValueError, "`data`"),
    (lambda: solve(K, DATA * np.nan), ValueError, "NaN"),
    (lambda: solve(K, DATA.astype(float) * 1e300), ValueError, "infinite"),
    (lambda: solve(K, np.ma.masked_less(DATA, 1)), ValueError, "mask_invalid"),
    (lambda: solve(K, DATA, start=np.full((24, 32), 1j)), ValueError, "complex"),
    (lambda: solve(K, DATA.astype(str)), TypeError, "array of numbers"),
    (lambda: solve(K, [[1, 2], [3]]), ValueError, "rows differ"),
    (lambda: solve(None, DATA), TypeError, "operator is missing"),
    (lambda: solve(np.abs, DATA), TypeError, "cannot be ufunc"),
    (lambda: solve([], DATA), ValueError, "empty"),
    (lambda: solve(M[0], Y), ValueError, "Give a matrix"),
    (lambda: solve(M * np.inf, Y), ValueError, "matrix holds NaN or infinite"),
    (lambda: solve(MISINDEXED, [1]), ValueError, "indices"),
    (lambda: solve(M, Y[1:]), ValueError, "29, but the operator gives 30"),
    (lambda: solve(M, Y, size=5), ValueError, "20 columns, but the image is 5 × 5"),
    (lambda: solve(M, Y, views=5), TypeError, "own operators"),
    (lambda: solve([M, M.T], Y), ValueError, r"\[20, 30\] columns"),
    (lambda: solve([M, M[1:]], [Y[1:], Y]), ValueError, r"\[29, 30\] values"),
    (lambda: solve(opaque(M, matvec=lambda x: x), Y), ValueError, "`matvec` of the operator gave the wrong shape"),
    (lambda: solve(DUCK, Y), ValueError, "`matvec` of the operator gave the wrong shape"),
    (
        lambda: solve([M, opaque(M, rmatvec=lambda y: y)], [Y, Y]),
        ValueError,
        "`rmatvec` of subset 1 gave the wrong shape",
    ),
    (lambda: solve(opaque(M, rmatvec=lambda y: 2 * M.T @ y), Y), ValueError, "fails the dot test"),
    (lambda: solve(opaque(abs(M), rmatvec=lambda y: -abs(M).T @ y), Y), ValueError, "fails the dot test"),
    (
        lambda: solve(LinearOperator(K.shape, K.matvec, lambda y: K.rmatvec(y)[::-1]), DATA),
        ValueError,
        "fails the dot test",
    ),
    (lambda: solve(opaque(M, rmatvec=None), Y), TypeError, "`rmatvec` of the operator is missing"),
    (lambda: solve(opaque(M, matvec=lambda x: Y * np.nan), Y), ValueError, "NaN or infinite"),
    (lambda: solve(K, DATA, denoiser=np.transpose), ValueError, r"`denoiser` has the shape \(32, 24\)"),
    (lambda: solve(K, DATA, prox=lambda x, tau: None), TypeError, "`prox` cannot be NoneType"),
    (lambda: solve(K, DATA, prox=np.minimum, penalty=np.abs), ValueError, "one real number"),
    (lambda: solve(K, DATA, denoiser=np.abs, regulariser="tv"), TypeError, "take the place"),
    (lambda: solve(K, DATA, callback=3), TypeError, "Give a function"),
    (lambda: K.project(np.ones((32, 24))), ValueError, r"\(24, 32\) is due"),
    (lambda: sinoptic.operator(0), ValueError, "size"),
    (lambda: sinoptic.operator(10**5), ValueError, "limit"),
    (lambda: sinoptic.operator(8, weight=1), TypeError, "no key of an operator"),
    (lambda: sinoptic.run("absent.toml"), ValueError, "no file"),
    (lambda: sinoptic.run("walnutt"), ValueError, "Did you mean `walnut`"),
    (lambda: sinoptic.run(3), TypeError, "cannot be int"),
    (lambda: sinoptic.fbp(M, Y), ValueError, "CT scanner"),
    (lambda: sinoptic.link(operator=K, data=DATA), ValueError, "no arrays"),
    (lambda: sinoptic.import_scan(DATA, centr=3), ValueError, "centre"),
    (lambda: sinoptic.sweep("denoise"), ValueError, "no .sweep. table"),
    (lambda: sinoptic.slices("denoise"), ValueError, "import_scan"),
]


@unsplit
@pytest.mark.parametrize(("call", "kind", "message"), REFUSALS, ids=[refusal[2] for refusal in REFUSALS])
def test_bad_input_is_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


NOTICES = [
    (lambda: solve(K, DATA.T), "was transposed"),
    (lambda: solve(K, DATA, algorithm="gd", subsets=3), "`subsets` has no effect"),
    (lambda: solve(K, DATA, algorithm="gd", step=10), "diverged"),
    (lambda: solve(M, Y, regulariser="tv", weight=0.1), "the unknown is a signal"),
    (lambda: solve(opaque(M, rmatvec=lambda y: 1.02 * M.T @ y), Y, algorithm="gd"), "misses the dot test by 2 %"),
]


@pytest.mark.parametrize(("call", "message"), NOTICES, ids=[notice[1] for notice in NOTICES])
def test_a_notice_is_a_warning_at_the_users_line_and_stays_in_the_result(call, message):
    with pytest.warns(sinoptic.Notice) as warned:
        result = call()
    assert any(message in str(warning.message) and warning.filename == __file__ for warning in warned)
    assert any(message in notice for notice in result.notices)


def test_python_goes_on_while_rust_works():
    counted, done = [], threading.Event()

    def count():
        while not done.wait(0.001):
            counted.append(None)

    # Without this, only a thread that lets the GIL go lets another run.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    thread = threading.Thread(target=count)
    thread.start()
    try:
        solve(K, DATA, algorithm="gd", seconds=0.3, progress=False)
    finally:
        during = len(counted)
        done.set()
        sys.setswitchinterval(interval)
    assert during > 10


ENDLESS = """
import sinoptic
try:
    sinoptic.run("denoise", algorithm=["gd", "nag"], regulariser="smooth", passes=1e9, progress=True)
except KeyboardInterrupt:
    print(sinoptic.run("denoise", algorithm="pgd", passes=1)["pgd"].status)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_ends_a_run_that_shows_its_progress_and_the_next_one_works():
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    process = subprocess.Popen([sys.executable, "-c", start + ENDLESS], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    try:
        assert process.stderr.read(10) == b"\rSolving ["
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0] == b"finished\n"
    finally:
        process.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_forked_process_has_threads_of_its_own():
    expected = K.backproject(DATA)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        np.testing.assert_array_equal(pool.apply_async(K.backproject, (DATA,)).get(60), expected)
