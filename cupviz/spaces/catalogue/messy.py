"""Examples as experiments give them: with outliers, noise in many dimensions, or counts of spikes."""

from collections.abc import Callable

import numpy as np

from cupviz.spaces.catalogue import sampling
from cupviz.spaces.catalogue.blueprint import Blueprint, Parameter
from cupviz.spaces.metric import PointCloud

_COUNT, _SEED = Parameter("count", "Points", 3000, 1, 20_000, 100), Parameter("seed", "Seed", 0, 0, 1_000_000)


def _spoiled(
    name: str, title: str, notice: str, shape: Callable[..., np.ndarray], noise: float, outliers: float, dimension: int
) -> Blueprint:
    def build(count: int, noise: float, outliers: float, dimension: int, seed: int) -> PointCloud:
        random = np.random.default_rng(seed)
        points = shape(count, random)
        if dimension > points.shape[1]:
            points = points @ np.linalg.qr(random.normal(size=(dimension, points.shape[1]))).Q.T
        points += noise * random.normal(size=points.shape)
        strays = random.uniform(points.min(axis=0), points.max(axis=0), points.shape)
        return PointCloud(np.where(random.random((count, 1)) < outliers, strays, points))

    parameters = (
        Parameter("noise", "Noise", noise, 0.0, 10.0, 0.01),
        Parameter("outliers", "Share of outliers", outliers, 0.0, 1.0, 0.05),
        Parameter("dimension", "Dimension", dimension, shape(1, np.random.default_rng(0)).shape[1], 500),
    )
    return Blueprint(name, title, notice, (_COUNT, *parameters, _SEED), build)


def _spike_counts(count: int, peak: float, seed: int) -> PointCloud:
    random = np.random.default_rng(seed)
    return PointCloud(random.poisson(peak * sampling.grid_cells(count, random)))


def _gaussian(count: int, dimension: int, seed: int) -> PointCloud:
    return PointCloud(np.random.default_rng(seed).normal(size=(count, dimension)))


MESSY = (
    _spoiled(
        "messy-torus",
        "Torus among outliers",
        "Stray points fill the tube and the hole, so as it is, no product lasts.",
        sampling.torus,
        noise=0.08,
        outliers=0.15,
        dimension=3,
    ),
    _spoiled(
        "messy-klein",
        "Klein bottle in noise",
        "Noise in many directions makes all the distances alike.",
        sampling.klein_bottle,
        noise=0.15,
        outliers=0.0,
        dimension=40,
    ),
    _spoiled(
        "messy-wedge",
        "Look-alike among outliers",
        "A sphere with two loops: once cleaned, it has the Betti numbers of a torus, and no product.",
        sampling.sphere_with_two_loops,
        noise=0.05,
        outliers=0.1,
        dimension=3,
    ),
    Blueprint(
        "spike-counts",
        "Spike counts of grid cells",
        "Each cell fires only a few times in a bin, and chance hides the torus of their rates.",
        (_COUNT, Parameter("peak", "Spikes at the peak", 6.0, 0.1, 1000.0), _SEED),
        _spike_counts,
    ),
    Blueprint(
        "pure-noise",
        "Pure noise",
        "A Gaussian cloud has many short bars, and no shape.",
        (_COUNT, Parameter("dimension", "Dimension", 3, 1, 500), _SEED),
        _gaussian,
    ),
)
