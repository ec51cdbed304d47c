"""Sweeps and stacks on executors, with workers that die."""

import concurrent.futures
import os
import signal
from concurrent.futures import Executor, Future

import distributed
import numpy as np
import pytest
import sinoptic
from cases import DATA, TV, astra_matrix

SWEPT = sinoptic.Experiment(
    "shepp-logan", size=24, bins=34, views=40, algorithm=["saga", "spdhg"], passes=60, repeats=4, target=1e-3
)
VARY = {"subsets": [2, 5, 20], "weight": [1.0, 3.0]}
TRIALS = 24


@pytest.fixture(scope="module")
def serial():
    return sinoptic.sweep(SWEPT, VARY)


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    sinogram = sinoptic.Experiment(size=48, views=60, phantom="walnut", pixel=0.03).data
    path = tmp_path_factory.mktemp("stack") / "stack.npz"
    np.savez_compressed(path, stack=np.stack([(1 + index / 70) * sinogram for index in range(70)], axis=1))
    return sinoptic.import_scan(path, size=48, axes="view-slice-bin")


class Counting(Executor):
    """Works at once, and breaks down after so many tasks."""

    def __init__(self, lasts=10**6):
        self.lasts, self.count = lasts, 0

    def submit(self, function, *arguments):
        future, self.count = Future(), self.count + 1
        future.set_result(function(*arguments)) if self.count <= self.lasts else future.set_exception(OSError("lost"))
        return future


class Killing(Executor):
    """Dask's, which loses a worker process when the third task is done."""

    def __init__(self, client):
        self.inner, self.done = client.get_executor(), []
        self.victim = next(iter(client.run(os.getpid).values()))

    def submit(self, function, *arguments):
        future = self.inner.submit(function, *arguments)
        future.add_done_callback(self.count)
        return future

    def count(self, future):
        self.done.append(future)
        if len(self.done) == 3:
            os.kill(self.victim, signal.SIGKILL)


@pytest.fixture(scope="module")
def client():
    with distributed.Client(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as client:
        yield client


def test_a_sweep_tells_the_passes_that_a_run_takes(serial):
    table = serial.table
    assert len(table["trial"]) == 2 * TRIALS
    row = {name: column[-1] for name, column in table.items()}
    alone = sinoptic.run(SWEPT, subsets=20, weight=3, seed=4, reference=True)
    gaps = alone["spdhg"].curves["objective"] - alone.optimum
    assert (row["run"], row["passes_to_target"]) == ("spdhg", np.argmax(gaps <= 1e-3 * gaps[0]))
    assert len(serial.plot().axes[0].lines) >= 2


@pytest.mark.parametrize("pool", [concurrent.futures.ThreadPoolExecutor, concurrent.futures.ProcessPoolExecutor])
def test_pools_give_the_serial_results(serial, pool):
    with pool(2) as executor:
        assert sinoptic.sweep(SWEPT, VARY, executor=executor).csv == serial.csv


def test_dask_gives_the_serial_results_though_a_worker_is_killed(serial, stack, client, tmp_path):
    client.wait_for_workers(2)
    executor = Killing(client)
    assert sinoptic.sweep(SWEPT, VARY, executor=executor, out=tmp_path).csv == serial.csv
    assert executor.victim not in client.run(os.getpid, on_error="ignore").values()
    assert sum(len(file.read_text().splitlines()) for file in (tmp_path / "journal").iterdir()) == TRIALS

    client.wait_for_workers(2)
    stacks, expected = sinoptic.slices(stack, executor=Killing(client)), sinoptic.slices(stack)
    np.testing.assert_equal(stacks, expected)
    np.testing.assert_equal(sinoptic.slices(stack, [5], executor=client)["auto"], expected["auto"][5:6])


def test_slices_are_those_of_single_runs(stack):
    stacks = sinoptic.slices(stack, [69, 0])
    for place, index in enumerate([69, 0]):
        np.testing.assert_array_equal(stacks["auto"][place], sinoptic.run(stack, slice=index)["auto"].image)
    np.testing.assert_allclose(stacks["fbp"][0], (1 + 69 / 70) * stacks["fbp"][1], atol=1e-4)
    with pytest.raises(ValueError, match="slices 0 to 69"):
        sinoptic.slices(stack, [70])


@pytest.mark.parametrize("on_disk", [False, True])
def test_finished_work_is_kept(serial, stack, tmp_path, on_disk):
    out = tmp_path if on_disk else None
    calls = [
        (lambda executor: sinoptic.sweep(SWEPT, VARY, executor=executor, out=out).csv, TRIALS, serial.csv),
        (
            lambda executor: sinoptic.slices(stack, range(9), executor=executor, out=out),
            9,
            sinoptic.slices(stack, slice(9)),
        ),
    ]
    for call, tasks, expected in calls:
        with pytest.raises(OSError, match="lost"):
            call(Counting(lasts=5))
        if on_disk:
            sinoptic._tasks._unfinished.clear()
        rest = Counting()
        np.testing.assert_equal(call(rest), expected)
        assert rest.count == tasks - 5


def test_another_matrix_does_not_take_the_journal_of_the_first(tmp_path):
    counts = []
    for scale in (1, 1, 2):
        experiment = sinoptic.Experiment(
            operator=scale * astra_matrix(), data=DATA, size=(24, 32), **TV, algorithm="saga"
        )
        sinoptic.sweep(experiment, {"subsets": [3]}, executor=(executor := Counting()), out=tmp_path)
        counts.append(executor.count)
    assert counts == [1, 0, 1]
