"""A filter that tells the thin part of a surface from outliers that are as dense, by the points' tangent planes."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from cupviz import limits
from cupviz.errors import InputError
from cupviz.preparation.filters import Selection, lowest_rows
from cupviz.preparation.neighbours import coordinates_of, nearest
from cupviz.spaces.metric import MetricData

ROUNDS = 3
BENDING = 0.1  # how far a curved surface may leave its tangent plane, in radii of the neighbourhood
FEW = 7  # neighbours that measure a density. More would reach off a thin patch

_remembered: WeakKeyDictionary[MetricData, dict[int, np.ndarray]] = WeakKeyDictionary()


def _squared_heights(offsets: np.ndarray, planes: np.ndarray) -> np.ndarray:
    """Square the distances of (..., m, d) vectors from planes through 0, each with a (d, 2) orthonormal basis."""
    return np.maximum((offsets**2).sum(axis=-1) - ((offsets @ planes) ** 2).sum(axis=-1), 0.0)


def plane_support(points: np.ndarray, neighbours: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Measure how well each of (n, d) points lies in the tangent planes of its (n, k) neighbours, from 0 to 1.

    The planes come from local principal components. Each round gives less weight to the points that lie off them.
    """
    around, weights = points[neighbours], np.ones(neighbours.shape)
    for _ in range(ROUNDS):
        weights = (weights / weights.sum(axis=1, keepdims=True))[..., None]
        centres = (weights * around).sum(axis=1)
        offsets = around - centres[:, None]
        variances, axes = np.linalg.eigh((weights * offsets).transpose(0, 2, 1) @ offsets)
        planes, noise = axes[..., -2:], np.quantile(variances[:, :-2].sum(axis=1), 0.25)
        tolerances = np.maximum(noise + (BENDING * radii) ** 2, 1e-12)
        heights = _squared_heights((points[:, None] - centres[neighbours])[:, :, None], planes[neighbours])[..., 0]
        support = ((1 + heights / tolerances[neighbours]) ** -2).mean(axis=1)
        weights = support[neighbours] * (1 + _squared_heights(offsets, planes) / tolerances[:, None]) ** -2
    return support


@dataclass(frozen=True)
class KeepNearSurface(Selection):
    """Keep the `share` of the points that have close neighbours, and lie in the tangent planes of those around them.

    Each plane is fitted to `neighbours` points.
    """

    share: float = 0.9
    neighbours: int = 30

    def __post_init__(self) -> None:
        limits.real_number("share", self.share, 0.01, 1.0)
        limits.whole_number("neighbours", self.neighbours, 3, 200)

    @property
    def harshness(self) -> float:  # type: ignore[override]
        return 1 + 5 * (1 - self.share)

    def _outlier_scores(self, space: MetricData) -> np.ndarray:
        points = coordinates_of(space, self)
        if 32 * points.size * (self.neighbours + points.shape[1]) > limits.WORKING_BYTES:
            raise InputError(
                f"{len(points):,} points of {points.shape[1]:,} columns are too many for KeepNearSurface. Put Sample "
                "or PrincipalComponents before it."
            )
        if len(points) < 4:
            return np.zeros(len(points))
        apart, neighbours = (part[:, 1:] for part in nearest(space, self.neighbours + 1))
        unit = apart[:, -1].mean() or 1.0
        support = plane_support((points - points.mean(axis=0)) / unit, neighbours, apart[:, -1] / unit)
        return apart[:, :FEW].mean(axis=1) / support**0.25

    def rows(self, space: MetricData) -> np.ndarray:
        known = _remembered.setdefault(space, {})  # the search tries several shares
        if self.neighbours not in known:
            known[self.neighbours] = self._outlier_scores(space)
        return lowest_rows(known[self.neighbours], self.share)

    def __str__(self) -> str:
        return f"Keep the {self.share:.0%} of the points that lie best in the planes of {self.neighbours} neighbours."
