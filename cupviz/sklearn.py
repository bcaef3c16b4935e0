"""Cup-length as features for scikit-learn."""

import math
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from cupviz import limits
from cupviz.batches import Function, functions_of, settings_for, sides_of
from cupviz.errors import InputError
from cupviz.identification.parallel import Runner, jobs_for
from cupviz.invariants.function import clipped, corners
from cupviz.spaces.space import Landmarks

__all__ = ["CupLength"]
MOST_RESOLUTION = 10_000


class CupLength(TransformerMixin, BaseEstimator):
    """A transformer from a list of data sets to the landscapes of their cup-length functions.

    The feature of the length ℓ at the scale t is the largest r such that the cup-length on [t − r, t + r] is at
    least ℓ. It is stable: no feature of two data sets differs by more than their erosion distance.

    Args:
        max_dim, field, landmarks, threshold, min_persistence: As in `cupviz.analyze`.
        n_jobs: Workers for joblib. None is one, unless a `parallel_config` says otherwise.
        resolution: The number of scales on the grid.

    Attributes:
        max_dim_: The highest degree, which is also the highest length. By default, the largest that the data asks for.
        grid_: (resolution,) scales, evenly spread over those at which the data in `fit` has classes.

    Example:
        >>> features = cupviz.sklearn.CupLength(threshold=6, resolution=4)
        >>> features.fit_transform([cupviz.example("torus"), cupviz.example("wedge")])
        array([[1., 2., 2., 1., 0., 1., 2., 1.],
               [1., 2., 2., 1., 0., 0., 0., 0.]])
    """

    def __init__(
        self,
        max_dim: int | None = None,
        field: int = 2,
        landmarks: Landmarks = "auto",
        threshold: float | None = None,
        n_jobs: int | None = None,
        *,
        min_persistence: float = 0.0,
        resolution: int = 32,
    ) -> None:
        self.max_dim, self.field, self.landmarks, self.threshold = max_dim, field, landmarks, threshold
        self.n_jobs, self.min_persistence, self.resolution = n_jobs, min_persistence, resolution

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def fit(self, X: Iterable[Any], y: object = None) -> Self:
        """Learn the grid from a list of spaces, (n, d) arrays of points, or results. Returns the transformer."""
        self._fit(X)
        return self

    def transform(self, X: Iterable[Any]) -> np.ndarray:
        """The (len(X), max_dim_ · resolution) features: the whole grid for length 1, then for length 2, and so on."""
        check_is_fitted(self)
        return self._features(self._functions(X, self.max_dim_)[0])

    def fit_transform(self, X: Iterable[Any], y: object = None) -> np.ndarray:
        """As `fit` and then `transform`, but each data set is analysed only once."""
        return self._features(self._fit(X))

    def get_feature_names_out(self, input_features: object = None) -> np.ndarray:
        """Names such as length2_scale7, where the scale is a position in `grid_`."""
        check_is_fitted(self)
        lengths, places = range(1, self.max_dim_ + 1), range(len(self.grid_))
        return np.array([f"length{length}_scale{place}" for length in lengths for place in places], object)

    def _functions(self, X: Iterable[Any], max_dim: int | None) -> tuple[list[Function], int]:
        if not (sides := sides_of(X)):
            raise InputError("The list is empty. Give at least one data set.")
        options = {name: getattr(self, name) for name in ("field", "landmarks", "threshold", "min_persistence")}
        settings = settings_for(sides, options | {"max_dim": max_dim})
        max_dim = limits.whole_number("max_dim", settings["max_dim"], 1, limits.DEGREE)
        return functions_of(sides, settings, Runner(None if self.n_jobs is None else jobs_for(self.n_jobs))), max_dim

    def _fit(self, X: Iterable[Any]) -> list[Function]:
        resolution = limits.whole_number("resolution", self.resolution, 1, MOST_RESOLUTION)
        functions, self.max_dim_ = self._functions(X, self.max_dim)
        self.grid_ = _grid(np.concatenate([clipped(each.diagram, each.threshold) for each in functions]), resolution)
        return functions

    def _features(self, functions: list[Function]) -> np.ndarray:
        diagrams, lengths = (clipped(each.diagram, each.threshold) for each in functions), range(1, self.max_dim_ + 1)
        return np.array([np.hstack([_landscape(each, length, self.grid_) for length in lengths]) for each in diagrams])


def _grid(points: np.ndarray, resolution: int) -> np.ndarray:
    """Choose the scales to sample. Both ends are left out, since every landscape is 0 there.

    Where a class never dies, the grid runs on past the last event.
    """
    if not len(points):
        return np.linspace(0, 1, resolution + 2)[1:-1]
    events = points[:, :2][np.isfinite(points[:, :2])]
    beyond = (np.ptp(events) / 2 or 1.0) if math.isinf(points[:, 1].max()) else 0.0
    return np.linspace(events.min(), events.max() + beyond, resolution + 2)[1:-1]


def _landscape(diagram: np.ndarray, length: int, grid: np.ndarray) -> np.ndarray:
    births, deaths = corners(diagram, length).T[:, :, None]
    return np.minimum(grid - births, deaths - grid).max(axis=0, initial=0.0)
