"""More data with a known shape, and without one. Each maker takes a generator, and gives what `identify` takes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from scipy.stats import special_ortho_group

import cupviz
from tests import messy
from tests.messy import TAU, spoiled

Maker = Callable[[Generator], Any]


def spoil(clean: Maker, **how: float) -> Maker:
    return lambda random: spoiled(lambda own: (clean(own), None), **how)(random)[0]


def circle(random: Generator, count: int = 2000) -> np.ndarray:
    return messy.flat_torus(random, 1, count)[0]


def torus(random: Generator, count: int = 2000) -> np.ndarray:
    return messy.flat_torus(random, 2, count)[0]


def sphere(random: Generator, dim: int = 2, count: int = 2000) -> np.ndarray:
    points = random.normal(size=(count, dim + 1))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def ball(random: Generator, dim: int, count: int) -> np.ndarray:
    return sphere(random, dim - 1, count) * random.random((count, 1)) ** (1 / dim)


def tube(random: Generator, radius: float, count: int = 4000) -> np.ndarray:
    u, v = random.random((2, count)) * TAU
    return np.c_[(2 + radius * np.cos(v)) * np.cos(u), (2 + radius * np.cos(v)) * np.sin(u), radius * np.sin(v)]


def double_torus(random: Generator) -> np.ndarray:
    """The points at distance 0.8 from two circles of radius 2 that touch."""
    left, right = tube(random, 0.8, 3000), tube(random, 0.8, 3000) + np.array([4, 0, 0])

    def outside(points: np.ndarray, centre: float) -> np.ndarray:
        return points[np.hypot(np.hypot(points[:, 0] - centre, points[:, 1]) - 2, points[:, 2]) > 0.8]

    return np.vstack([outside(left, 4), outside(right, 0)])


def moebius(random: Generator) -> np.ndarray:
    u, w = random.random(3000) * TAU, random.uniform(-0.6, 0.6, 3000)
    return np.c_[(2 + w * np.cos(u / 2)) * np.cos(u), (2 + w * np.cos(u / 2)) * np.sin(u), w * np.sin(u / 2)]


def swiss_roll(random: Generator, count: int = 3000) -> np.ndarray:
    t = 1.5 * np.pi * (1 + 2 * random.random(count))
    return np.c_[t * np.cos(t), 21 * random.random(count), t * np.sin(t)]


def tuned_cells(random: Generator, places: np.ndarray, cells: int, width: float, peak: float) -> np.ndarray:
    centres = places[random.choice(len(places), cells)]
    return random.poisson(peak * np.exp(-((places[:, None] - centres) ** 2).sum(axis=2) / (2 * width**2))).astype(float)


def wandering(random: Generator, angles: int, count: int, speed: float) -> np.ndarray:
    return messy.on_circles(np.cumsum(random.normal(0, speed, (count, angles)), axis=0))


def blobs(random: Generator, count: int, dim: int, clusters: int) -> np.ndarray:
    return random.normal(0, 5, (clusters, dim))[random.integers(clusters, size=count)] + random.normal(
        size=(count, dim)
    )


def tree(random: Generator, count: int, dim: int) -> np.ndarray:
    arms = np.linalg.qr(random.normal(size=(max(dim, 3), 3)))[0].T
    return arms[random.integers(3, size=count)] * random.random((count, 1)) + random.normal(
        0, 0.03, (count, len(arms.T))
    )


def tones(random: Generator, *periods: float, noise: float = 0.3) -> np.ndarray:
    times = np.arange(6000)
    return sum(np.sin(TAU * times / period + random.random()) for period in periods) + random.normal(0, noise, 6000)


def matrix(points: np.ndarray) -> cupviz.DistanceMatrix:
    return cupviz.DistanceMatrix(pdist(points))


def graph(points: np.ndarray, reach: float, is_weighted: bool = True) -> cupviz.DistanceMatrix:
    lengths = squareform(pdist(points))
    return cupviz.DistanceMatrix(
        sparse.csr_array(((lengths < reach) & (lengths > 0)) * (lengths if is_weighted else 1))
    )


def _apart(first: np.ndarray, second: np.ndarray, by: float) -> np.ndarray:
    return np.vstack([first, second + by * np.eye(second.shape[1])[0]])


def _bent(random: Generator, points: np.ndarray, dim: int) -> np.ndarray:
    """Through one random layer of a neural network."""
    return np.tanh(points @ random.normal(size=(points.shape[1], dim)) + random.normal(0, 0.5, dim))


def _pictures(random: Generator, count: int, moves: int) -> np.ndarray:
    """A spot on a periodic screen of 12 × 12 pixels, at a random place along one or both of its sides."""
    places, pixels = random.random((count, 2, 1, 1)) * TAU * (np.arange(2) < moves)[:, None, None], np.indices((12, 12))
    return np.exp(1.2 * np.cos(pixels * TAU / 12 - places).sum(axis=1) - 2.4).reshape(count, -1)


def _oscillator(random: Generator) -> np.ndarray:
    """Van der Pol's, driven by noise."""
    state, path = np.array([2.0, 0.0]), []
    for kick in random.normal(0, 0.02, (20_000, 2)):
        state = state + 0.02 * np.array([state[1], (1 - state[0] ** 2) * state[1] - state[0]]) + kick
        path.append(state)
    return np.array(path[::5])


def _knot(random: Generator) -> np.ndarray:
    t = random.random(2500) * TAU
    return np.c_[(2 + np.cos(3 * t)) * np.cos(2 * t), (2 + np.cos(3 * t)) * np.sin(2 * t), np.sin(3 * t)]


def _helix(random: Generator) -> np.ndarray:
    t = random.random(2000) * 3 * TAU
    return np.c_[np.cos(t), np.sin(t), t / 4]


def _box_surface(random: Generator) -> np.ndarray:
    points = random.normal(size=(3000, 3))
    return points / np.abs(points).max(axis=1, keepdims=True) * [1, 1.5, 2]


def _with_noise_columns(random: Generator, points: np.ndarray, columns: int, spread: float) -> np.ndarray:
    return np.hstack([points, random.normal(0, spread, (len(points), columns))])


def _clumps(random: Generator, points: np.ndarray) -> np.ndarray:
    centres = random.uniform(points.min(axis=0), points.max(axis=0), (5, points.shape[1]))
    return np.vstack(
        [
            points,
            centres.repeat(len(points) // 50, axis=0) + random.normal(0, 0.1, (len(points) // 50 * 5, points.shape[1])),
        ]
    )


def _three_circles(random: Generator) -> np.ndarray:
    return np.vstack([circle(random, 800) * size + [place, 0] for size, place in ((1, 0), (0.7, 1.7), (1.4, 3.8))])


def _cell_cycle(random: Generator) -> np.ndarray:
    """Reads of 500 genes, of which a fifth follow a phase. Cells are read to different depths."""
    swings = (random.random(500) < 0.2) * random.uniform(0.3, 1.2, 500)
    waves = np.exp(swings * np.cos((random.random((2000, 1)) - random.random(500)) * TAU))
    return random.poisson(random.lognormal(0, 0.4, (2000, 1)) * random.lognormal(0, 1, 500) * waves).astype(float)


# The vote was designed with these in view, and with tests/messy.py, hidden_loops.py and more_clouds.py.
CLOUDS: dict[str, tuple[str | None, Maker]] = {
    "circle of 30 points": ("circle", spoil(lambda r: circle(r, 30), noise=0.03)),
    "circle of 200 points, 20% outliers": ("circle", spoil(lambda r: circle(r, 200), outliers=0.2)),
    "thick circle": ("circle", spoil(circle, noise=0.25)),
    "flat ellipse": ("circle", spoil(lambda r: circle(r) * [3, 1])),
    "circle, rounded": ("circle", lambda r: np.round(spoil(circle, noise=0.1)(r), 1)),
    "Möbius band": ("circle", spoil(moebius, outliers=0.05)),
    "two circles apart": ("circle", spoil(lambda r: _apart(circle(r), circle(r), 4), outliers=0.03)),
    "figure of eight": ("wedge", spoil(lambda r: _apart(circle(r), circle(r), 2), outliers=0.1)),
    "two spheres that touch": ("wedge", spoil(lambda r: _apart(sphere(r), sphere(r), 2))),
    "a torus and a circle apart": ("other", spoil(lambda r: _apart(torus(r), np.pad(circle(r), [(0, 0), (0, 2)]), 6))),
    "sphere of 150 points": ("sphere", spoil(lambda r: sphere(r, 2, 150), noise=0.02)),
    "sphere in R⁴⁰": ("sphere", spoil(sphere, noise=0.15, dim=40)),
    "sphere, 50% outliers": ("sphere", spoil(lambda r: sphere(r, 2, 4000), outliers=0.5)),
    "3-sphere": ("3-sphere", spoil(lambda r: sphere(r, 3, 4000), noise=0.03)),
    "rotations": ("projective-3-space", lambda r: special_ortho_group.rvs(3, 3000, r).reshape(-1, 9)),
    "thin doughnut": ("torus", spoil(lambda r: tube(r, 0.6), noise=0.03)),
    "genus 2": ("surface", spoil(double_torus, noise=0.02)),
    "torus of 400 points": ("torus", spoil(lambda r: torus(r, 400))),
    "torus in mixed units": ("torus", lambda r: spoil(torus)(r) * [1, 10, 100, 1000]),
    "torus, as distances": ("torus", lambda r: matrix(spoil(lambda own: torus(own, 1500), outliers=0.1)(r))),
    "thick torus, as distances": ("torus", lambda r: matrix(spoil(lambda own: torus(own, 1500), noise=0.25)(r))),
    "torus, as a graph": ("torus", lambda r: graph(torus(r, 1500), 0.6)),
    "sphere, as a graph without lengths": ("sphere", lambda r: graph(sphere(r, 2, 1000), 0.3, False)),
    "one tone": ("circle", lambda r: tones(r, 47.3, noise=0.8)),
    "two tones": ("torus", lambda r: tones(r, 47.3, 29.1)),
    "head-direction cells": ("circle", lambda r: tuned_cells(r, circle(r), 40, 0.5, 3)),
    "sparse grid cells in time": ("torus", lambda r: tuned_cells(r, wandering(r, 2, 30_000, 0.08), 100, 0.7, 0.4)),
    "3-sphere in R²⁰": ("3-sphere", spoil(lambda r: sphere(r, 3, 4000), noise=0.08, dim=20)),
    "square through a neural layer": (None, spoil(lambda r: _bent(r, r.uniform(-2, 2, (3000, 2)), 40), noise=0.1)),
    "rolled sheet": (None, spoil(swiss_roll, noise=0.3)),
    "dense rim of a square": (None, lambda r: np.cos(r.random((3000, 2)) * TAU)),
    "steep hill": (None, lambda r: np.c_[(p := r.uniform(-1, 1, (3000, 2))), 3 * np.exp(-4 * (p**2).sum(axis=1))]),
    "circle, 50% outliers": ("circle", spoil(circle, outliers=0.5)),
    "thick circle, 20% outliers": ("circle", spoil(circle, noise=0.15, outliers=0.2)),
    "circle of 400 points, 35% outliers": ("circle", spoil(lambda r: circle(r, 400), outliers=0.35)),
    "rotations, 5% outliers": (
        "projective-3-space",
        spoil(lambda r: special_ortho_group.rvs(3, 5000, r).reshape(-1, 9), noise=0.08, outliers=0.05),
    ),
    "genes of the cell cycle": ("circle", _cell_cycle),
    "uneven torus, 40% outliers": ("torus", spoil(lambda r: messy.uneven_torus(r)[0], outliers=0.4)),
    "uneven circle, 3% outliers": (
        "circle",
        spoil(lambda r: messy.on_circles(r.vonmises(0, 2, (2000, 1))), outliers=0.03),
    ),
    "circle through a neural layer": ("circle", spoil(lambda r: _bent(r, circle(r), 60), noise=0.3)),
    "sphere through a neural layer": ("sphere", spoil(lambda r: _bent(r, sphere(r), 30), noise=0.1, outliers=0.1)),
    "torus through a neural layer": ("torus", spoil(lambda r: _bent(r, torus(r, 3000), 80), noise=0.2)),
    "pictures of a spot on a line": ("circle", spoil(lambda r: _pictures(r, 600, 1), noise=0.3)),
    "pictures of a spot on a screen": ("torus", spoil(lambda r: _pictures(r, 2500, 2), noise=0.2)),
    "noisy oscillator": ("circle", _oscillator),
    "its first coordinate": ("circle", lambda r: _oscillator(r)[:, 0]),
    "trefoil knot": ("circle", spoil(_knot, outliers=0.05)),
    "surface of a box": ("sphere", spoil(_box_surface, outliers=0.15)),
    "three unequal circles in a row": ("wedge", spoil(_three_circles, outliers=0.1)),
    "torus with heavy-tailed noise": ("torus", lambda r: torus(r, 3000) + 0.1 * r.standard_t(2, (3000, 4))),
    "torus among clumps of outliers": ("torus", lambda r: _clumps(r, spoil(torus)(r))),
    "torus beside 20 columns of noise": ("torus", lambda r: _with_noise_columns(r, torus(r, 3000), 20, 0.4)),
    "torus with radii 1 and 0.4": ("torus", spoil(lambda r: torus(r, 4000) * [1, 0.4, 1, 0.4], noise=0.03)),
    "torus as two angles": ("torus", lambda r: cupviz.PointCloud(r.vonmises(0, 0.7, (2000, 2)), "angles")),
    "Klein bottle of 1,000 points": ("klein-bottle", spoil(lambda r: messy.klein_bottle(r)[0][:1000])),
    "Klein bottle, 30% outliers, in R¹⁰": (
        "klein-bottle",
        spoil(lambda r: messy.klein_bottle(r)[0], outliers=0.3, dim=10),
    ),
    "projective plane, 20% outliers": ("projective-plane", spoil(lambda r: messy.projective_plane(r)[0], outliers=0.2)),
    "sphere × circle": ("other", spoil(lambda r: np.c_[sphere(r, 2, 5000), circle(r, 5000)], noise=0.02)),
    "two tori apart": ("torus", spoil(lambda r: _apart(torus(r), torus(r), 6), outliers=0.02)),
    "cells tuned to a sphere": ("sphere", lambda r: tuned_cells(r, sphere(r, 2, 3000), 80, 0.6, 4)),
    "circle by cosine distance": ("circle", lambda r: cupviz.PointCloud(spoil(circle, noise=0.1, dim=30)(r), "cosine")),
    "helix": (None, spoil(_helix)),
    "half a sphere": (None, spoil(lambda r: np.abs(p := sphere(r)) * np.sign(p) ** [1, 1, 0], outliers=0.1)),
    "eight clusters in a plane": (None, lambda r: blobs(r, 2000, 2, 8) * 0.5),
}
