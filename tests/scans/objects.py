"""Random objects made of ellipses, with their exact line integrals. Lengths are in bins, as seen at the axis."""

from typing import NamedTuple

import numpy as np

KINDS = ("organs", "core", "pin", "tube", "grains", "plate")


class Ellipse(NamedTuple):
    centre: complex
    long: float
    short: float
    turn: float
    density: float


def draw(kind: str, radius: float, random: np.random.Generator) -> list[Ellipse]:
    """An object that stays within `radius` of the axis."""

    def near(middle: complex, reach: float) -> complex:
        return middle + reach * np.sqrt(random.random()) * np.exp(2j * np.pi * random.random())

    def blob(middle: complex, reach: float, size: float, density: float) -> Ellipse:
        long = size * random.uniform(0.5, 1)
        return Ellipse(near(middle, reach), long, long * random.uniform(0.5, 1), random.uniform(0, np.pi), density)

    def disc(middle: complex, size: float, density: float) -> Ellipse:
        return Ellipse(middle, size, size, 0, density)

    if kind == "organs":
        body = Ellipse(0, radius, radius * random.uniform(0.65, 1), random.uniform(0, np.pi), 1)
        return [body] + [blob(0, 0.4 * radius, 0.22 * radius, random.uniform(-0.3, 1)) for _ in range(7)]
    if kind == "core":
        middle = near(0, 0.06 * radius)
        pores = [blob(middle, 0.8 * radius, 0.07 * radius, -0.5) for _ in range(25)]
        return [disc(middle, 0.93 * radius, 1), *pores]
    if kind == "pin":
        middle, size = near(0, 0.55 * radius), radius * random.uniform(0.2, 0.4)
        return [disc(middle, size, 1), blob(middle, 0.5 * size, 0.35 * size, random.choice([-0.7, 1]))]
    if kind == "tube":
        middle = near(0, 0.3 * radius)
        filling = [blob(middle, 0.4 * radius, 0.12 * radius, 0.8) for _ in range(5)]
        return [disc(middle, 0.68 * radius, 1), disc(middle, 0.58 * radius, -0.75), *filling]
    if kind == "grains":
        return [blob(0, 0.8 * radius, 0.18 * radius, random.uniform(0.5, 1.5)) for _ in range(12)]
    plate = Ellipse(near(0, 0.1 * radius), 0.88 * radius, 0.3 * radius, random.uniform(0, np.pi), 1)
    return [plate] + [blob(plate.centre, 0.15 * radius, 0.1 * radius, 1) for _ in range(3)]


def integrals(shapes: list[Ellipse], angles: np.ndarray, places: np.ndarray, source: float | None) -> np.ndarray:
    """(views, places), for angles in radians. A fan's `source` lies this far from the axis."""
    normal, distance = angles[:, None] + 0 * places, places + 0 * angles[:, None]
    if source:
        normal, distance = normal - np.arctan(places / source), distance * source / np.hypot(places, source)
    total = np.zeros(normal.shape)
    for centre, long, short, turn, density in shapes:
        width = (long * np.cos(normal - turn)) ** 2 + (short * np.sin(normal - turn)) ** 2
        aside = distance - (centre * np.exp(-1j * normal)).real
        total += 2 * density * long * short / width * np.sqrt(np.maximum(width - aside**2, 0))
    return total


def picture(shapes: list[Ellipse], points: np.ndarray) -> np.ndarray:
    """The density at complex `points`."""
    total = np.zeros(points.shape)
    for centre, long, short, turn, density in shapes:
        own = (points - centre) * np.exp(-1j * turn)
        total += density * (np.hypot(own.real / long, own.imag / short) < 1)
    return total
