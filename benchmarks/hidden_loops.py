"""Loops that are not the largest thing in their data, or that lie close to other loops."""

import numpy as np
from numpy.random import Generator

from benchmarks.clouds import Maker, circle, spoil, torus, tuned_cells
from tests.messy import TAU


def mixed(random: Generator, *parts: np.ndarray, dim: int, noise: float = 0.1) -> np.ndarray:
    return spoil(lambda _: np.hstack(parts), noise=noise, dim=dim)(random)


def behind_causes(random: Generator, shape: np.ndarray, spreads: list[float], dim: int) -> np.ndarray:
    return mixed(random, shape, random.normal(0, spreads, (len(shape), len(spreads))), dim=dim)


def with_gain(random: Generator, count: int, baseline: float, spread: float) -> np.ndarray:
    points = mixed(random, circle(random, count), np.full((count, 1), baseline), dim=20, noise=0.0)
    return points * random.lognormal(0, spread, (count, 1)) + random.normal(0, 0.08, points.shape)


def flat_knot(random: Generator, turns: int, lobes: int) -> np.ndarray:
    t = random.random(1500) * TAU
    radius = 2 + np.cos(lobes * t)
    points = np.c_[radius * np.cos(turns * t), radius * np.sin(turns * t), 0.45 * np.sin(lobes * t)]
    return points + random.normal(0, 0.04, points.shape)


def rings(random: Generator, *radii: float) -> np.ndarray:
    """Circles in a row that nearly touch, each with points in proportion to its length."""
    centres = np.cumsum(2.1 * np.array(radii)) - 1.05 * np.array(radii)
    points = np.vstack([circle(random, int(130 * r)) * r + [x, 0] for r, x in zip(radii, centres, strict=True)])
    return points + random.normal(0, 0.06, points.shape)


HIDDEN_LOOPS: dict[str, tuple[str | None, Maker]] = {
    "circle behind two larger causes": ("circle", lambda r: behind_causes(r, circle(r, 1500), [3, 2], 20)),
    "circle behind five larger causes": ("circle", lambda r: behind_causes(r, circle(r, 2000), [6, 5, 4, 3, 2], 30)),
    "circle of 200 points behind a cause": ("circle", lambda r: behind_causes(r, circle(r, 200), [8], 5)),
    "circle behind causes, 5% outliers": (
        "circle",
        spoil(lambda r: np.c_[circle(r), r.normal(0, [3, 2], (2000, 2))], noise=0.1, outliers=0.05, dim=12),
    ),
    "circle behind two treatments": (
        "circle",
        lambda r: mixed(r, circle(r, 800), 6.0 * r.integers(2, size=(800, 2)), r.normal(0, 3, (800, 1)), dim=12),
    ),
    "circle on a drift": (
        "circle",
        lambda r: mixed(r, circle(r, 1000), np.linspace(0, 30, 1000)[:, None], dim=10, noise=0.15),
    ),
    "torus behind a larger cause": ("torus", lambda r: behind_causes(r, torus(r, 2500), [4], 12)),
    "circle with a varying gain": ("circle", lambda r: with_gain(r, 1200, 2.0, 0.6)),
    "circle with a varying gain and no baseline": ("circle", lambda r: with_gain(r, 1500, 0.0, 0.5)),
    "circle with a tenfold gain and no baseline": (
        "circle",
        lambda r: mixed(r, circle(r, 1500) * r.uniform(0.3, 3, (1500, 1)), dim=20, noise=0.03),
    ),
    "tuned cells with a varying gain": (
        "circle",
        lambda r: tuned_cells(r, circle(r, 800), 30, 0.8, 20) * r.lognormal(0, 0.7, (800, 1)),
    ),
    "ring with noise 0.3": ("circle", spoil(lambda r: circle(r, 600), noise=0.3)),
    "ring with noise 0.35": ("circle", spoil(circle, noise=0.35)),
    "ring with noise 0.4": ("circle", spoil(lambda r: circle(r, 4000), noise=0.4)),
    "ring with noise 0.35 in R¹⁰": ("circle", spoil(circle, noise=0.35, dim=10)),
    "ring with noise 0.4 in R¹⁰": ("circle", spoil(lambda r: circle(r, 4000), noise=0.4, dim=10)),
    "ring with noise 0.45": ("circle", spoil(lambda r: circle(r, 3000), noise=0.45)),
    "flat trefoil": ("circle", lambda r: flat_knot(r, 2, 3)),
    "flat knot with five lobes": ("circle", lambda r: flat_knot(r, 2, 5)),
    "a small ring between two large ones": ("wedge", lambda r: rings(r, 3, 0.8, 2)),
    "a large ring and a small one": ("wedge", lambda r: rings(r, 4, 0.9)),
}
