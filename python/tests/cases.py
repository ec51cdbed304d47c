"""The cases in tests/cases, whose optima come from CVXPY, and other people's forms of their operators."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests/cases"
PARALLEL_TV = CASES / "optima/parallel-tv"
SCANNER = {"size": (24, 32), "views": 30, "bins": 41}
TV = {"regulariser": "tv", "weight": 2.0, "lower": 0}
DATA = np.load(PARALLEL_TV / "data.npy")

unsplit = pytest.mark.filterwarnings("ignore:This operator cannot be split")


def assert_optimal(result, case=PARALLEL_TV, tolerance=1e-4):
    optimum = json.loads((case / "expected.json").read_text())["objective"]
    solution = np.load(case / "solution.npy").squeeze()
    assert result.objective == pytest.approx(optimum, rel=tolerance)
    assert np.linalg.norm(result.image - solution) <= 100 * tolerance * np.linalg.norm(solution)
    assert result.certificate is None or result.certificate >= result.objective - optimum * (1 + 1e-6)


def optomo(views=slice(None)):
    astra = pytest.importorskip("astra", reason="PyPI has ASTRA only for Linux")
    rays = astra.create_proj_geom("parallel", 1.0, 41, (np.arange(30) * np.pi / 30)[views])
    return astra.OpTomo(astra.create_projector("linear", rays, astra.create_vol_geom(24, 32)))


def astra_matrix(views=slice(None)):
    operator, astra = optomo(views), pytest.importorskip("astra")
    return astra.matrix.get(astra.projector.matrix(operator.proj_id))


def opaque(matrix, **changes):
    """A matrix that can only be applied."""
    functions = {"matvec": lambda x: matrix @ x, "rmatvec": lambda y: matrix.conj().T @ y, **changes}
    return LinearOperator(matrix.shape, dtype=matrix.dtype, **functions)


def normal(shape, seed=0, is_complex=False):
    random = np.random.default_rng(seed)
    return random.standard_normal(shape) + (1j * random.standard_normal(shape) if is_complex else 0)
