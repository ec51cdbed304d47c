"""Scans a random object with a random scanner, which may have faults, and saves what its owner would have."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import objects

# The faults that each way of storing a scan can have.
GEOMETRIC = ["wide-object", "axis-at-edge", "golden", "interlaced", "bit-reversed", "jitter"]
FAULTS = {
    "fields": [*GEOMETRIC, "zingers", "field-zingers", "bad-darks", "lost-frames", "fading", "exposure", "wrapped"],
    "counts": [*GEOMETRIC, "zingers", "lost-frames", "fading", "beam-profile", "padded", "wrapped"],
    "transmission": [*GEOMETRIC, "zingers", "lost-frames", "fading", "exposure"],
    "attenuation": [*GEOMETRIC, "zingers", "lost-frames", "fading", "offset", "negative"],
}
ORDERS = {"golden", "interlaced", "bit-reversed"}
RIVALS = [ORDERS, {"wide-object", "axis-at-edge"}, {"axis-at-edge", "jitter"}]


@dataclass
class Scan:
    """The truth about a saved scan."""

    summary: str
    faults: list[str]
    shapes: list[objects.Ellipse]
    radius: float
    angles: np.ndarray
    centre: float
    source: float | None
    # The line integrals with their noise, and with no fault.
    sound: np.ndarray
    options: list[str]


def choose_faults(storage: str, count: int, random: np.random.Generator) -> list[str]:
    while True:
        faults = sorted(map(str, random.choice(FAULTS[storage], count, replace=False)))
        if all(len(rivals.intersection(faults)) < 2 for rivals in RIVALS):
            return faults


def ordered(span: float, views: int, faults: list[str], random: np.random.Generator) -> np.ndarray:
    steps = np.arange(views)
    if "golden" in faults:
        return steps * span * (np.sqrt(5) - 1) / 2
    if "interlaced" in faults:
        turns = int(random.choice([2, 4, 6]))
        each = -(-views // turns)
        return (steps % each + steps // each / turns) * span / each + steps // each * 360 * random.integers(2)
    if "bit-reversed" in faults:
        return np.argsort([f"{step:012b}"[::-1] for step in steps]) * span / views
    return np.linspace(0, span, views, endpoint=span % 180 == 0 and views % 2 == 1)


def detect(
    integrals: np.ndarray, storage: str, faults: list[str], photons: float, random: np.random.Generator
) -> dict[str, np.ndarray]:
    """The stored arrays."""
    views, bins = integrals.shape
    across = np.linspace(-1, 1, bins)
    beam = np.full(bins, photons)
    if storage == "fields":
        beam *= (1 - random.uniform(0, 0.4) * across**2) * random.normal(1, 0.02, bins)
    if "beam-profile" in faults:
        beam *= np.exp(-random.uniform(0.1, 0.5) * (across - random.uniform(-0.15, 0.15)) ** 2)
    strength = np.ones(views)
    if "fading" in faults:
        strength = np.linspace(1, random.uniform(0.55, 0.9), views)
    if "lost-frames" in faults:
        first = random.integers(views - 6)
        strength[first : first + random.integers(1, 6)] = random.choice([0.002, 0.02, 0.2])
    exposure = random.choice([0.5, 0.8, 1.3, 2]) if "exposure" in faults else 1

    def hit(frames: np.ndarray, share: float) -> np.ndarray:
        return frames + (random.random(frames.shape) < share) * photons * random.uniform(0.4, 2, frames.shape)

    data = random.poisson(strength[:, None] * beam * np.exp(-integrals)).astype(float)
    data = hit(data, random.uniform(0.001, 0.01)) if "zingers" in faults else data
    if storage == "transmission":
        return {"data": data / (photons * exposure)}
    if storage == "attenuation":
        data = -np.log(np.maximum(data, 0.5) / photons)
        data += integrals.max() * random.choice([-1, 1]) * random.uniform(0.1, 1.5) * ("offset" in faults)
        return {"data": data * (-1 if "negative" in faults else 1) * 10 ** random.uniform(-2, 2)}
    arrays = {"data": data}
    if storage == "fields":
        level, frames = photons * random.uniform(0.01, 0.06), int(random.integers(5, 13))
        flat = random.poisson(beam * exposure, (frames, bins)).astype(float)
        dark = random.normal(0, 0.01 * level, (frames, bins))
        if "bad-darks" in faults:
            dark[: random.integers(1, (frames + 1) // 2)] += beam * random.uniform(0.3, 1)
        if "field-zingers" in faults:
            flat, dark = hit(flat, 0.01), hit(dark, 0.01)
        arrays = {"data": data + level, "flat": flat + level, "dark": dark + level}
    if "wrapped" in faults:
        gain = random.uniform(36000, 60000) / (photons * 1.1)
        arrays = {name: np.minimum(gain * a, 65535).astype(np.uint16).view(np.int16) for name, a in arrays.items()}
    if "padded" in faults:
        arrays["data"] = np.pad(arrays["data"], ((0, 0), tuple(random.integers(2, bins // 8, 2))))
    return arrays


def make(seed: int, fault_count: int, path: Path) -> Scan:
    random = np.random.default_rng([seed, fault_count])
    kind, storage = str(random.choice(objects.KINDS)), str(random.choice(list(FAULTS)))
    faults = choose_faults(storage, fault_count, random)
    bins = int(random.choice([random.integers(56, 200), random.integers(410, 520)], p=[0.93, 0.07]))
    views = min(int(random.choice([60, 90, 120, 150, 180, 240]) * max(bins // 64, 1)), 360) + int(random.integers(2))
    source = bins * random.uniform(1.5, 4) if random.random() < 0.2 and "jitter" not in faults else None
    is_unordered = bool(ORDERS.intersection(faults))
    is_listed = is_unordered or random.random() < 0.65
    spans = [180, 180, 360, 360] + [random.uniform(140, 300)] * (not is_unordered and is_listed + fault_count > 0)
    span = 360.0 if source or "axis-at-edge" in faults else float(random.choice(spans))
    angles = ordered(span, views, faults, random)
    if is_listed:
        angles = random.choice([1, -1]) * angles + random.choice([0, -90, random.uniform(-180, 180)])

    offset = random.uniform(-0.06, 0.06) * bins
    radius = (bins / 2 - abs(offset)) * random.uniform(0.65, 0.9)
    if "wide-object" in faults:
        radius = bins / 2 * random.uniform(1.2, 2)
    if "axis-at-edge" in faults:
        offset = random.choice([-1, 1]) * random.uniform(0.3, 0.45) * bins
        radius = (bins / 2 + abs(offset)) * random.uniform(0.65, 0.85)
    shapes = objects.draw(kind, radius, random)
    centre = (bins - 1) / 2 + offset

    def project(shifts: np.ndarray) -> np.ndarray:
        places = np.arange(bins) - centre - shifts[:, None]
        rays = [objects.integrals(shapes, np.radians(angles), places + part, source) for part in (-0.25, 0.25)]
        return np.mean(rays, axis=0)

    still = project(np.zeros(views))
    moved = project(random.uniform(-0.035, 0.035, views) * bins) if "jitter" in faults else still
    scale, photons = random.uniform(0.5, 2.5) / still.max(), 10 ** random.uniform(3.5, 5)
    arrays = detect(scale * moved, storage, faults, photons, random)
    if is_listed:
        arrays["theta"] = np.radians(angles) if random.random() < 0.5 else angles
    np.savez(path, allow_pickle=False, **arrays)

    sound = -np.log(np.maximum(random.poisson(photons * np.exp(-scale * still)), 0.5) / photons)
    options = ["--source-origin", f"{source}", "--source-detector", f"{2 * source}", "--pitch", "2"] if source else []
    beam, listing = "fan" if source else "parallel", "listed" if is_listed else "unlisted"
    geometry = f"{views} × {bins}, {beam}, {span:.0f}° {listing}"
    summary = f"{kind} as {storage}, {geometry}, {' + '.join(faults) or 'clean'}"
    return Scan(
        summary, faults, shapes, min(radius * 1.1, bins / 2 + abs(offset)), angles, centre, source, sound, options
    )
