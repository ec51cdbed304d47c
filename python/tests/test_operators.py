"""Sinoptic's operators as SciPy's, and the arrays that they take."""

import pickle
import tracemalloc

import numpy as np
import pytest
import scipy.ndimage
import sinoptic
from cases import SCANNER, astra_matrix, normal
from scipy.sparse.linalg import LinearOperator, lsqr

KINDS = [
    {"size": (9, 12), "kind": "parallel", "views": 7},
    {"size": 10, "kind": "fan", "views": 7},
    {"size": (5, 8, 9), "kind": "cone", "views": 7},
    {"size": (3, 8, 8), "kind": "parallel", "views": 7},
    {"size": 10, "kind": "pet", "views": 7, "pixel": 20},
    {"size": (9, 12), "kind": "blur", "width": 2},
    {"size": (17,), "kind": "blur", "width": 2},
    {"size": (9, 12), "kind": "inpaint", "seed": 4},
    {"size": (17,), "kind": "tridiagonal"},
    {"size": (12, 10), "kind": "mri", "coils": 3, "acceleration": 2, "seed": 4},
    {"size": (6, 8), "kind": "diffraction", "masks": 2},
    {"size": (6, 8), "kind": "diffraction", "masks": 2, "complex": True},
]


@pytest.mark.parametrize("keys", KINDS, ids=str)
def test_each_kind_has_its_adjoint_and_survives_pickling(keys):
    K = sinoptic.operator(**keys)
    assert isinstance(K, LinearOperator)
    x, y = normal(K.shape[1], 1, is_complex=True), normal(K.shape[0], 2, is_complex=True)
    assert np.vdot(y, K @ x) == pytest.approx(np.vdot(K.H @ y, x), rel=1e-3)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(K)) @ x, K @ x)
    assert K.project(x.reshape(K.image_shape)).shape == K.data_shape


@pytest.mark.parametrize("keys", KINDS, ids=str)
def test_solve_uses_the_very_operator_whatever_its_seed(keys):
    K = sinoptic.operator(**keys)
    x = np.abs(normal(K.image_shape))
    for data in (K.project(x), K @ x.ravel()):
        first = next(sinoptic.Solver(K, data, start=x, algorithm="gd", seed=9))
        assert first.objective < 1e-10 * np.linalg.norm(data) ** 2


def test_the_projector_is_astras():
    K, x = sinoptic.operator(**SCANNER), normal(24 * 32)
    np.testing.assert_allclose(K @ x, astra_matrix() @ x, atol=1e-3)


def test_a_kernel_is_an_array_and_is_kept():
    kernel, x = normal((3, 5)), normal((8, 9), 1)
    expected = scipy.ndimage.convolve(x, kernel, mode="reflect")
    K = sinoptic.operator((8, 9), "blur", kernel=kernel, boundary="reflect")
    kernel[:] = 0
    np.testing.assert_allclose(pickle.loads(pickle.dumps(K)).project(x), expected, atol=1e-4)


def test_lsqr_inverts_it():
    K, x = sinoptic.operator(8, views=40), normal(64)
    np.testing.assert_allclose(lsqr(K, K @ x, atol=1e-7, btol=1e-7, iter_lim=500)[0], x, atol=1e-2)


def forms(array):
    """The same whole numbers from 0 to 100, as people hold them."""
    yield from (array.astype(kind) for kind in ("u1", "i2", ">i4", "u8", "f2", ">f4", "f8", np.longdouble))
    yield np.asfortranarray(array)
    yield np.repeat(array, 2, axis=1)[:, ::2]
    yield array[::-1].copy()[::-1]
    yield np.frombuffer(b"\0" + array.astype("f4").tobytes(), "f4", offset=1).reshape(array.shape)
    yield np.ma.masked_array(array)
    yield array.tolist()


def test_any_type_order_and_stride_gives_the_same_and_is_left_alone():
    K = sinoptic.operator((6, 7), views=5, bins=9)
    image, data = np.arange(42.0).reshape(6, 7), np.arange(45.0).reshape(5, 9)
    solved = sinoptic.solve(K, data, algorithm="gd", passes=3, start=image).image
    for x, y in zip(forms(image), forms(data), strict=True):
        np.testing.assert_array_equal(K.project(x), K.project(image))
        np.testing.assert_array_equal(sinoptic.solve(K, y, algorithm="gd", passes=3, start=x).image, solved)
        np.testing.assert_array_equal(x, image)
        np.testing.assert_array_equal(y, data)


def test_contiguous_float32_is_not_copied():
    K, x = sinoptic.operator(512, "identity"), normal(512 * 512).astype(np.float32)
    matrix = x.reshape(512, 512)
    tracemalloc.start()
    K @ x
    sinoptic.solve(K, x, algorithm="gd", passes=1, start=1)
    sinoptic.solve(matrix, x[:512], algorithm="gd", passes=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 2
