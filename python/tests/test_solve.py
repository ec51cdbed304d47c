"""Optima from CVXPY and from formulas, through every form of operator."""

import numpy as np
import pytest
import scipy.sparse
import sinoptic
from cases import CASES, DATA, SCANNER, TV, assert_optimal, astra_matrix, normal, opaque, optomo, unsplit


def test_auto_reaches_the_optimum_on_our_operator_as_on_the_file():
    result = sinoptic.solve(sinoptic.operator(**SCANNER), DATA, **TV, passes=200)
    assert_optimal(result)
    race = sinoptic.run(CASES / "optima/parallel-tv/experiment.toml", algorithm="auto", passes=200)
    np.testing.assert_array_equal(race["auto"].image, result.image)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dense", "matrix"])
@pytest.mark.parametrize("shape", [DATA.shape, DATA.size])
def test_auto_reaches_it_on_a_matrix(form, shape):
    matrix = astra_matrix()
    dense = {"dense": matrix.toarray, "matrix": matrix.todense}
    K = dense[form]() if form in dense else scipy.sparse.csr_array(matrix).asformat(form)
    assert_optimal(sinoptic.solve(K, DATA.reshape(shape), size=(24, 32), **TV, passes=200))


def test_auto_reaches_it_on_optomo_and_says_that_it_cannot_split_it():
    with pytest.warns(sinoptic.Notice, match="cannot be split.*deterministic"):
        result = sinoptic.solve(optomo(), DATA, **TV, passes=500)
    assert_optimal(result)
    assert "FISTA" in result.explanations[0]
    with pytest.raises(ValueError, match="cannot be split into 5 subsets.*list of operators"):
        sinoptic.solve(optomo(), DATA, algorithm="saga", subsets=5)
    with pytest.raises(ValueError, match=r"\(41, 30\), where \(30, 41\) is due"):
        sinoptic.solve(optomo(), DATA.T)


@pytest.mark.parametrize("algorithm", ["auto", "spdhg", "saga", "fista"])
def test_a_list_of_unequal_and_unlike_subsets(algorithm):
    views = [slice(first, None, 4) for first in range(4)]
    own = sinoptic.operator((24, 32), angles_deg=np.arange(0, 180, 6)[views[3]], bins=41)
    K = [optomo(views[0]), astra_matrix(views[1]), astra_matrix(views[2]).toarray(), own]
    data = [DATA[each] + 3 for each in views]
    result = sinoptic.solve(K, data, background=3, **TV, algorithm=algorithm, passes=1000)
    assert_optimal(result)
    if algorithm == "spdhg":
        assert result.curves["iteration"][-1] == 4 * 1000


def test_the_first_axis_of_the_data_is_the_views():
    keys = {**TV, "algorithm": "saga", "subsets": 6, "passes": 4, "step": 1e-4}
    ours = sinoptic.solve(sinoptic.operator(**SCANNER), DATA, **keys)
    theirs = sinoptic.solve(astra_matrix(), DATA, size=(24, 32), **keys)
    np.testing.assert_allclose(theirs.image, ours.image, atol=1e-4)


def test_repeated_entries_add_up_and_stay():
    K = scipy.sparse.csr_matrix(([1.0, 1.0, 4.0], [0, 0, 1], [0, 2, 3]), shape=(2, 2))
    np.testing.assert_allclose(sinoptic.solve(K, [2, 8], algorithm="cgls").image, [1, 2], atol=1e-5)
    assert K.nnz == 3


@unsplit
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array, opaque, lambda K: [K[:9], opaque(K[9:])]])
@pytest.mark.parametrize(("is_complex", "has_phase"), [(True, True), (False, True), (True, False)])
def test_complex_ridge_regression(form, is_complex, has_phase):
    K, data = normal((20, 6), 1, is_complex), normal(20, 2, is_complex=True)
    gram, back = K.conj().T @ K, K.conj().T @ data
    expected = (
        np.linalg.solve(gram + 3 * np.eye(6), back)
        if has_phase
        else np.linalg.solve(gram.real + 3 * np.eye(6), back.real)
    )
    result = sinoptic.solve(form(K), data, size=(2, 3), complex=has_phase, regulariser="tikhonov", weight=3, passes=200)
    np.testing.assert_allclose(result.image.ravel(), expected, atol=1e-3)


@unsplit
def test_counts_through_an_operator_that_is_found_to_be_nonnegative():
    case = sinoptic.Experiment(CASES / "optima/pet-tv/experiment.toml")
    keys = {key: case[key] for key in ("size", "fidelity", "regulariser", "weight", "lower", "background")}
    assert_optimal(sinoptic.solve(1 * case.operator, case.data, **keys, passes=3000), CASES / "optima/pet-tv")
    with pytest.raises(ValueError, match="no negative entry"):
        sinoptic.solve(opaque(normal((30, 20))), np.ones(30), fidelity="kl", lower=0)


@pytest.mark.parametrize(
    "case", sorted([*(CASES / "measured").iterdir(), *(CASES / "volumes/optima").iterdir()]), ids=lambda case: case.name
)
@pytest.mark.filterwarnings("ignore::sinoptic.Notice")
def test_an_experiments_operator_and_data_give_its_own_problem(case):
    experiment = sinoptic.Experiment(case / "experiment.toml")
    x = np.abs(normal(experiment.operator.image_shape))
    residual = experiment.operator.project(x) - experiment.data
    plain = {
        "fidelity": "least-squares",
        "regulariser": "none",
        "term": None,
        "background": 0,
        "lower": None,
        "upper": None,
    }
    first = next(sinoptic.Solver(experiment, **plain, algorithm="gd", start=x))
    assert first.objective == pytest.approx(np.linalg.norm(residual) ** 2 / 2, rel=1e-4)


@unsplit
def test_a_real_operator_takes_complex_data():
    K, data = sinoptic.operator((4, 5), "identity"), normal((4, 5), is_complex=True)
    np.testing.assert_allclose(sinoptic.solve(K, data, regulariser="tikhonov").image, data / 2, atol=1e-5)
    np.testing.assert_array_equal(
        sinoptic.solve(K, data.real + 0j).image, sinoptic.solve(K, data.real).image, strict=True
    )


def test_measurements_do_not_get_the_noise_of_the_simulation_that_they_replace():
    data = normal((240, 128)).astype(np.float32)
    np.testing.assert_array_equal(sinoptic.Experiment("shepp-logan", data=data).data, data)


def test_gamma_goes_to_the_regulariser_that_has_one_and_else_to_the_run():
    huber = sinoptic.Experiment("denoise", regulariser="huber-tv", gamma=0.5, algorithm="pdhg", run={"gamma": 3})
    tv = sinoptic.Experiment("denoise", regularizer="TV", gamma=0.5, algorithm="pdhg")
    assert (huber["objective.gamma"], huber["run.gamma"], tv["run.gamma"]) == (0.5, 3, 0.5)


def test_fbp_recovers_a_disc():
    K = sinoptic.operator(64, views=120, pixel=0.1)
    disc = np.hypot(*np.mgrid[-31.5:32, -31.5:32]) < 20
    assert sinoptic.fbp(K, K.project(2 * disc))[24:40, 24:40] == pytest.approx(2, rel=0.02)
