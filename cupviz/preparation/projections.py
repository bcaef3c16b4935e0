"""Steps that project a cloud: onto the directions in which it varies most, or in which it is roundest."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import eigh, null_space
from scipy.sparse.linalg import svds
from scipy.special import entr

from cupviz import limits
from cupviz.errors import InputError
from cupviz.notation import counted
from cupviz.preparation.filters import random_rows
from cupviz.preparation.neighbours import coordinates_of
from cupviz.preparation.step import Prepared, Step
from cupviz.preparation.transforms import affine, moved
from cupviz.spaces.metric import MetricData

DENSE = 800  # up to this many rows or columns, all their products are cheaper than Lanczos's method
FITTED_ROWS, STARTS, ROUNDS, SECTORS = 1000, 12, 40, 12
OF_A_DISC = (2**0.5 / 3 + 0.2) / SECTORS  # the `unroundness` of an evenly filled one


def principal_axes(centred: np.ndarray, count: int) -> np.ndarray:
    """The (d, count) orthonormal directions in which (n, d) centred points vary most. Fewer if n or d is smaller."""
    (rows, columns), short = centred.shape, min(centred.shape)
    count, scaled = min(count, short), centred / (np.abs(centred).max() or 1.0)
    if short > max(DENSE, 4 * count) and scaled.any():
        axes = svds(scaled, count, v0=np.random.default_rng(0).normal(size=short), tol=1e-6)[2].T[:, ::-1]
    elif columns <= rows:
        axes = eigh(scaled.T @ scaled, subset_by_index=[short - count, short - 1])[1][:, ::-1]
    else:
        scores = eigh(scaled @ scaled.T, subset_by_index=[short - count, short - 1])[1][:, ::-1]
        axes = np.linalg.qr(scaled.T @ scores)[0]
    return axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(count)])


@dataclass(frozen=True)
class PrincipalComponents(Step):
    """Project onto the `count` directions in which the points vary most."""

    count: int = 6
    harshness = 0.5

    def __post_init__(self) -> None:
        limits.whole_number("count", self.count, 1, 10_000)

    def prepare(self, space: MetricData) -> Prepared:
        points = coordinates_of(space, self)
        centre = points.mean(axis=0)
        project = partial(affine, centre, principal_axes(points - centre, self.count))
        return moved(project(points), project)

    def __str__(self) -> str:
        return f"Keep the first {counted(self.count, 'principal component')}."


def _orthonormal(planes: np.ndarray) -> np.ndarray:
    left, _, right = np.linalg.svd(planes, full_matrices=False)
    return left @ right


def unroundness(view: np.ndarray) -> float:
    """Measure how far (n, 2) whitened points are from an even ring, by their lengths and by empty sectors."""
    sectors = (np.arctan2(view[:, 1], view[:, 0]) / (2 * np.pi) * SECTORS // 1 % SECTORS).astype(int)
    # Four clusters in a square have even lengths too, but they leave most sectors empty.
    filled = np.exp(entr(np.bincount(sectors) / len(view)).sum())
    return float((np.linalg.norm(view, axis=1).std() + 0.2) / filled)


def _roundest_plane(white: np.ndarray) -> np.ndarray:
    """The (d, 2) plane in which the lengths of (n, d) whitened points vary least.

    The mean square of the lengths is 2 in every plane, so this is the plane with the largest mean length.
    """
    planes = _orthonormal(np.random.default_rng(0).normal(size=(STARTS, white.shape[1], 2)))
    for _ in range(ROUNDS):
        views = (white @ planes).view(complex)
        directions = (views / np.maximum(np.abs(views), 1e-9)).view(float)
        # Gaussian directions add 0.63 times the plane to this gradient. Taking most of that off speeds the ascent.
        planes = _orthonormal(white.T @ directions / len(white) - 0.5 * planes)
    return min(planes, key=lambda plane: unroundness(white @ plane))


@dataclass(frozen=True)
class RoundestPlanes(Step):
    """Projection pursuit for a loop that lies behind larger causes.

    It scales `components` principal components to the same spread, and keeps the plane in which the points' distance
    from their centre varies least. Each further one of `count` planes is the roundest in the directions that are left.
    """

    count: int = 1
    components: int = 6
    harshness = 4.0

    def __post_init__(self) -> None:
        limits.whole_number("count", self.count, 1, 3)
        limits.whole_number("components", self.components, 2, 100)

    def prepare(self, space: MetricData) -> Prepared:
        points = coordinates_of(space, self)
        centre = points.mean(axis=0)
        axes = principal_axes(points - centre, self.components)
        spreads = affine(centre, axes, points).std(axis=0)
        varies = spreads > 1e-7 * spreads.max()
        if varies.sum() < 2 * self.count:
            raise InputError(
                f"RoundestPlanes needs {2 * self.count} components in which the points vary, and has {varies.sum()}. "
                "Lower count, raise components, or leave this step out."
            )
        rest, planes = axes[:, varies] / spreads[varies], []
        for _ in range(self.count):
            plane = _roundest_plane(affine(centre, rest, points[random_rows(len(points), FITTED_ROWS, 0)]))
            planes.append(rest @ plane)
            rest = rest @ null_space(plane.T)
        project = partial(affine, centre, np.hstack(planes))
        return moved(project(points), project)

    def __str__(self) -> str:
        planes = "plane" if self.count == 1 else f"{self.count} planes"
        return f"Among {self.components} principal components, keep the {planes} in which the points lie roundest."


def unit_rows(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)


@dataclass(frozen=True)
class NormalizeRows(Step):
    """Scale every row to length 1, which removes a varying gain. A cloud around the origin would become a sphere."""

    harshness = 1.0

    def prepare(self, space: MetricData) -> Prepared:
        return moved(unit_rows(coordinates_of(space, self)), unit_rows)

    def __str__(self) -> str:
        return "Scale every row to the same length."
