"""The user's prox, denoiser and callback, and stepping by hand."""

import threading

import numpy as np
import pytest
import sinoptic
from cases import CASES, DATA, SCANNER, TV, assert_optimal, normal, opaque, unsplit

K = sinoptic.operator(**SCANNER)


def shrink(x, tau):
    return x - x.clip(-tau, tau)


@pytest.mark.parametrize("algorithm", ["auto", "fista", "pdhg"])
def test_a_prox_with_its_penalty_reaches_the_optimum_of_l1(algorithm):
    case = sinoptic.Experiment(CASES / "optima/matrix-l1/experiment.toml")
    keys = {"prox": shrink, "penalty": lambda x: abs(x).sum(), "weight": case["weight"], "lower": case["lower"]}
    result = sinoptic.solve(case.operator, case.data, **keys, algorithm=algorithm, passes=3000)
    assert_optimal(result, CASES / "optima/matrix-l1")


@pytest.mark.parametrize(
    "keys", [{"algorithm": "saga", "subsets": 5}, {"algorithm": "pgd", "preconditioner": "diagonal"}]
)
def test_a_prox_alone_gives_the_iterates_of_l1_and_no_objective(keys):
    own = sinoptic.solve(K, DATA, prox=shrink, weight=30, passes=5, **keys)
    np.testing.assert_allclose(
        own.image, sinoptic.solve(K, DATA, regulariser="l1", weight=30, passes=5, **keys).image, atol=1e-5
    )
    assert own.objective is None


def test_a_denoiser_gets_the_whole_volume_on_the_calling_thread():
    volume, seen = normal((3, 4, 5)), set()

    def flatten(x):
        seen.add((x.shape, threading.get_ident()))
        x[:] = x.mean(axis=0)
        return x

    result = sinoptic.solve(sinoptic.operator((3, 4, 5), "identity"), volume, denoiser=flatten, passes=3)
    np.testing.assert_allclose(result.image[0], volume.mean(axis=0), atol=1e-6)
    assert seen == {((3, 4, 5), threading.get_ident())}


def stop(state):
    if state.passes >= 3:
        raise StopIteration


@pytest.mark.parametrize(
    "callback", [stop, lambda state: state.passes >= 3, lambda state: np.float64(state.passes) >= 3]
)
def test_a_callback_stops_the_run(callback):
    result = sinoptic.solve(K, DATA, **TV, algorithm="fista", callback=callback)
    assert (result.status, result.passes) == ("stopped", 3)
    np.testing.assert_array_equal(result.image, sinoptic.solve(K, DATA, **TV, algorithm="fista", passes=3).image)


@pytest.mark.parametrize("algorithm", ["auto", "svrg", "admm"])
def test_each_state_is_the_image_that_its_objective_belongs_to(algorithm):
    keys = {"regulariser": "tikhonov", "algorithm": algorithm, "passes": 12}
    solver = sinoptic.Solver(K, DATA, **keys)
    states = list(solver)
    for state in states:
        objective = np.sum((K.project(state.image) - DATA) ** 2) / 2 + np.sum(state.image**2) / 2
        assert state.objective == pytest.approx(objective, rel=1e-4)
    whole = sinoptic.solve(K, DATA, **keys)
    np.testing.assert_array_equal(states[-1].image, whole.image)
    np.testing.assert_array_equal(solver.result().curves["objective"], whole.curves["objective"])
    assert solver.result().status == "finished"


class Own(ValueError):
    pass


@unsplit
@pytest.mark.parametrize("place", ["matvec", "rmatvec", "prox", "penalty", "denoiser", "callback"])
@pytest.mark.parametrize("calls", [0, 9, 30])
def test_an_exception_comes_back_as_itself(place, calls):
    matrix, error, count = normal((8, 6)), Own("cannot reshape mine"), iter(range(10**6))
    sound = {
        "matvec": matrix.dot,
        "rmatvec": matrix.T.dot,
        "prox": shrink,
        "penalty": np.linalg.norm,
        "denoiser": np.abs,
        "callback": id,
    }

    def failing(*given):
        if next(count) == calls:
            raise error
        return sound[place](*given)

    operator = opaque(matrix, **{place: failing}) if "vec" in place else matrix
    keys = {} if "vec" in place else {"prox": shrink, place: failing} if place == "penalty" else {place: failing}
    with pytest.raises(Own) as caught:
        sinoptic.solve(operator, normal(8), algorithm="pgd", passes=50, **keys)
    assert caught.value is error


@unsplit
def test_a_function_may_call_sinoptic():
    identity = sinoptic.operator((24, 32), "identity")

    def prox(x, tau):
        return sinoptic.solve(identity, x, regulariser="l1", weight=tau, algorithm="pgd", passes=1).image

    nested = sinoptic.solve(1 * K, DATA, size=(24, 32), prox=prox, algorithm="pgd", step=1e-3, passes=4)
    plain = sinoptic.solve(K, DATA, regulariser="l1", algorithm="pgd", step=1e-3, passes=4)
    np.testing.assert_allclose(nested.image, plain.image, atol=1e-6)
