"""Examples as experiments give them: with outliers, noise in many dimensions, or counts of spikes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cupviz.spaces.catalogue import sampling
from cupviz.spaces.catalogue.blueprint import Blueprint, Parameter
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.recording import recording_of
from cupviz.spaces.series import delay_embedding
from cupviz.spaces.space import described

_COUNT, _SEED = Parameter("count", "Points", 3000, 1, 20_000, 100), Parameter("seed", "Seed", 0, 0, 1_000_000)


def _noisy(
    name: str, title: str, notice: str, shape: Callable[..., np.ndarray], noise: float, outliers: float, dimension: int
) -> Blueprint:
    """An example of points on a shape, turned into more dimensions, with noise and uniform outliers."""

    def build(count: int, noise: float, outliers: float, dimension: int, seed: int) -> PointCloud:
        random = np.random.default_rng(seed)
        points = shape(count, random)
        if dimension > points.shape[1]:
            points = points @ np.linalg.qr(random.normal(size=(dimension, points.shape[1]))).Q.T
        points += noise * random.normal(size=points.shape)
        uniform = random.uniform(points.min(axis=0), points.max(axis=0), points.shape)
        return PointCloud(np.where(random.random((count, 1)) < outliers, uniform, points))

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


def _breath_and_pulse(seconds: int, locked: int, noise: float, seed: int) -> PointCloud:
    """A sensor on the chest, read 20 times a second. It drifts, and for five seconds it gives nothing."""
    random, times = np.random.default_rng(seed), np.arange(20 * seconds) / 20

    def phase(period: float) -> np.ndarray:
        rates = np.interp(times, np.arange(0, seconds + 10, 10), random.normal(1, 0.03, (seconds + 19) // 10))
        return 2 * np.pi * (np.cumsum(rates) / 20 / period + random.random())

    breath, pulse = phase(4.0), phase(0.85)
    beats = np.exp(3 * (np.cos(4 * breath if locked else pulse) - 1))
    signal = np.sin(breath) + 1.5 * beats + np.cumsum(random.normal(0, 0.02, len(times)))
    is_read = (times < 0.7 * seconds) | (times >= 0.7 * seconds + 5)
    cloud = delay_embedding(np.round(signal + random.normal(0, noise, len(times)), 3)[is_read])
    recording = replace(
        recording_of(cloud), times=times[is_read], unit="s", time_column="time (s)", channels=("chest",)
    )
    return described(cloud, recording=recording)


MESSY = (
    _noisy(
        "messy-torus",
        "Torus among outliers",
        "Outliers fill the tube and the hole, so no product lasts until they are removed.",
        sampling.torus,
        noise=0.08,
        outliers=0.15,
        dimension=3,
    ),
    _noisy(
        "messy-klein",
        "Klein bottle in noise",
        "Noise in many directions makes all the distances alike.",
        sampling.klein_bottle,
        noise=0.15,
        outliers=0.0,
        dimension=40,
    ),
    _noisy(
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
        "breath-and-pulse",
        "Recording of breath and pulse",
        "Two rhythms in one signal make a torus, unless the pulse is locked to the breath.",
        (
            Parameter("seconds", "Seconds", 150, 30, 3000, 10),
            Parameter("locked", "Locked (0 or 1)", 0, 0, 1),
            Parameter("noise", "Noise", 0.1, 0.0, 10.0, 0.05),
            _SEED,
        ),
        _breath_and_pulse,
    ),
    Blueprint(
        "pure-noise",
        "Pure noise",
        "A Gaussian cloud has many short bars, and no shape.",
        (_COUNT, Parameter("dimension", "Dimension", 3, 1, 500), _SEED),
        _gaussian,
    ),
)
