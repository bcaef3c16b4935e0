"""Surfaces whose thinnest patch is about as sparse as the outliers around it. A filter by density cuts it out."""

from collections.abc import Callable

import numpy as np

from benchmarks.clouds import Maker, spoil
from tests.messy import on_circles

Surface = Callable[[np.ndarray, np.ndarray], np.ndarray]  # (n,) angles, twice -> (n, d) points


def flat_torus(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return on_circles(np.c_[u, v])


def doughnut(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return np.c_[(2 + np.cos(v)) * np.cos(u), (2 + np.cos(v)) * np.sin(u), np.sin(v)]


def klein_bottle(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return np.c_[doughnut(u, v)[:, :2], np.sin(v) * np.cos(u / 2), np.sin(v) * np.sin(u / 2)]


def uneven(surface: Surface, contrast: float, outliers: float) -> Maker:
    """Draw 4,000 points whose angles are `contrast` times as dense at one place as at the opposite one."""
    return spoil(lambda random: surface(*random.vonmises(0, np.log(contrast) / 4, (2, 4000))), outliers=outliers)


SURFACES = {
    "torus": ("torus", flat_torus),
    "doughnut": ("torus", doughnut),
    "Klein bottle": ("klein-bottle", klein_bottle),
}
UNEVEN_SURFACES: dict[str, tuple[str | None, Maker]] = {
    f"{name}, {contrast}:1, {outliers:.0%} outliers": (shape, uneven(surface, contrast, outliers))
    for name, (shape, surface) in SURFACES.items()
    for contrast, outliers in ((10, 0.3), (25, 0.2), (100, 0.05), (100, 0.2))
}
