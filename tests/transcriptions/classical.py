"""The classical baselines of transmission and emission tomography."""

import numpy as np
from estimators import Smooth
from run import Iterates, Run
from terms import Vector, norm


def inverse(sums: Vector) -> Vector:
    """A ray that misses the image, or a pixel that no ray meets, is left out."""
    return np.divide(1, sums, out=np.zeros_like(sums), where=sums > 0)


def landweber(run: Run) -> Iterates:
    """Landweber (1951), projected onto any bounds, as are the next three."""
    h, x = run.problem.h, run.x0
    tau = run.step(1 / norm(h.K) ** 2)
    while True:
        x = run.problem.clip(x + tau * h.K.T @ (h.v - h.r - h.K @ x))
        yield x


def sirt(run: Run) -> Iterates:
    """Gilbert (1972), in its usual matrix form."""
    h, x = run.problem.h, run.x0
    R, C = np.diag(inverse(h.K.sum(1))), np.diag(inverse(h.K.sum(0)))
    while True:
        x = run.problem.clip(x + run.step(1) * C @ h.K.T @ R @ (h.v - h.r - h.K @ x))
        yield x


def sart(run: Run) -> Iterates:
    """Andersen and Kak (1984)."""
    s, x = run.preset(subsets=run.problem.views, sampling="cyclic").subsets(), run.x0
    while True:
        h = s.h[s.draw()]
        per_length = (h.v - h.r - h.K @ x) * inverse(h.K.sum(1))
        x = run.problem.clip(x + run.step(1) * (h.K.T @ per_length) * inverse(h.K.sum(0)))
        yield x


def kaczmarz(run: Run) -> Iterates:
    """Kaczmarz (1937). With importance sampling, Strohmer and Vershynin (2009)."""
    s, x = run.preset(subsets=run.problem.views, sampling="cyclic").subsets(lambda h: norm(h.K) ** 2), run.x0
    while True:
        h = s.h[s.draw()]
        x = run.problem.clip(x + run.step(1) * h.K.T @ (h.v - h.r - h.K @ x) / norm(h.K) ** 2)
        yield x


def cgls(run: Run) -> Iterates:
    """Hestenes and Stiefel (1952), for least squares. A quadratic regulariser adds rows."""
    h, prior, x = run.problem.h, run.problem.prior, run.x0
    A = np.vstack([h.K, np.sqrt(prior.weight) * prior.A])
    r = np.concatenate([h.v - h.r, np.zeros(len(prior.A))]) - A @ x
    p = s = A.T @ r
    while True:
        q = A @ p
        alpha = (s @ s) / (q @ q)
        x, r = x + alpha * p, r - alpha * q
        s_next = A.T @ r
        p, s = s_next + (s_next @ s_next) / (s @ s) * p, s_next
        yield x


def linearised_bregman(run: Run) -> Iterates:
    """Yin, Osher, Goldfarb and Darbon (2008). Ours: μ = 200τ, and z starts at x₀."""
    h = Smooth(run)
    prox, tau = h.remainder(), run.step(1 / h.L)
    x = z = run.x0
    while True:
        z = z - tau * h.grad(x)
        x = prox(z, 200 * tau)
        yield x


def mlem(run: Run) -> Iterates:
    """Shepp and Vardi (1982)."""
    h, x = run.problem.h, run.x0
    while True:
        x = x / h.K.sum(0) * (h.K.T @ (h.v / (h.K @ x + h.r)))
        yield x


def osem(run: Run) -> Iterates:
    """Hudson and Larkin (1994). Ours: a pixel that a subset does not see keeps its value."""
    s, x = run.preset(subsets=24, sampling="cyclic").subsets(), run.x0
    while True:
        h = s.h[s.draw()]
        x = np.where(h.K.sum(0) > 0, x * inverse(h.K.sum(0)) * (h.K.T @ (h.v / (h.K @ x + h.r))), x)
        yield x


WINDOWS = {
    "ram-lak": np.ones_like,
    "shepp-logan": np.sinc,
    "cosine": lambda f: np.cos(np.pi * f),
    "hamming": lambda f: 0.54 + 0.46 * np.cos(2 * np.pi * f),
    "hann": lambda f: 0.5 + 0.5 * np.cos(2 * np.pi * f),
}


def fbp(run: Run) -> Iterates:
    """Ramachandran and Lakshminarayanan (1971): their sampled ramp, then linear interpolation between bins."""
    problem = run.problem
    sinogram = (problem.h.v - problem.h.r).reshape(problem.views, -1)
    (views, bins), side, padded = sinogram.shape, problem.prior.shape[0], 256
    j = np.fft.fftfreq(padded, 1 / padded)
    ramp = np.where(j == 0, 1 / 4, -(j % 2) / (np.pi * np.maximum(np.abs(j), 1)) ** 2)
    response = np.fft.fft(ramp) * WINDOWS[run.get("filter", "ram-lak")](np.fft.fftfreq(padded))
    filtered = np.fft.ifft(np.fft.fft(sinogram, padded) * response).real[:, :bins]
    across = np.arange(side) - (side - 1) / 2
    image = np.zeros((side, side))
    for theta, view in zip(np.pi * np.arange(views) / views, filtered, strict=True):
        s = across * np.cos(theta) - across[:, None] * np.sin(theta)
        image += np.pi / views * np.interp(s + (bins - 1) / 2, np.arange(bins), view, left=0, right=0)
    yield image.ravel()
