"""Axes and neighbours of wide tables, from scikit-learn. That takes over a second to import, so import this late."""

import numpy as np
from sklearn.decomposition import PCA
from sklearn.neighbors import NearestNeighbors


def principal_axes(centred: np.ndarray, count: int) -> np.ndarray:
    with np.errstate(all="ignore"):  # it divides by the total variance, which may be 0
        return PCA(min(count, *centred.shape), random_state=0).fit(centred).components_.T


def nearest_by_products(own: np.ndarray, asked: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    return NearestNeighbors(n_neighbors=count, algorithm="brute").fit(own).kneighbors(asked)
