"""Simulated experiments with a known shape, and some without one."""

import numpy as np
from numpy.random import Generator
from scipy.integrate import odeint
from scipy.spatial.distance import pdist
from sklearn.neighbors import kneighbors_graph

import cupviz
from benchmarks.clouds import Maker, ball, circle, sphere, spoil, torus, tube, tuned_cells, wandering
from tests import messy
from tests.messy import TAU


def _arm(random: Generator) -> np.ndarray:
    """The places of eight markers on an arm with two free joints."""
    first, second = np.exp(1j * TAU * random.random((2, 3000, 1)))
    marks = np.hstack([first * np.arange(1, 5) / 4, first + first * second * np.arange(1, 5) / 5])
    return np.hstack([marks.real, marks.imag])


def _stripes(random: Generator) -> np.ndarray:
    """Patches of a grating with any direction and phase. Half a turn reverses the phase."""
    (turn, phase), (x, y) = random.random((2, 4000, 1)) * TAU, np.indices((7, 7)).reshape(2, -1) - 3
    return np.cos(0.8 * (np.cos(turn) * x + np.sin(turn) * y) + phase)


def _rods(random: Generator) -> np.ndarray:
    """What 40 sensors read from a rod that may point anywhere."""
    return np.exp(2 * (sphere(random, 2, 3000) @ sphere(random, 2, 40).T) ** 2 - 2)


def _predators(random: Generator) -> np.ndarray:
    path = odeint(lambda s, _: [s[0] * (1 - s[1]), s[1] * (s[0] - 1)], [2.5, 1], np.arange(0, 300, 0.1))
    return path * random.lognormal(0, 0.12, path.shape)


def _seasons(random: Generator) -> np.ndarray:
    """Twelve weather stations, daily for ten years."""
    days = np.arange(3650)[:, None] / 365.25
    return 10 * np.cos(TAU * (days - random.uniform(0, 0.3, 12))) + random.normal(0, 2, (3650, 12))


def _edges_of_a_tetrahedron(random: Generator) -> np.ndarray:
    ends, share = random.permuted(np.tile(np.arange(4), (3000, 1)), axis=1), random.random((3000, 1))
    return 3 * (share * np.eye(4)[ends[:, 0]] + (1 - share) * np.eye(4)[ends[:, 1]])


def _with_dropouts(random: Generator, points: np.ndarray, share: float) -> np.ndarray:
    return points * (random.random(points.shape) > share)


def _sphere_with_axis(random: Generator) -> np.ndarray:
    return random.permutation(np.vstack([sphere(random), random.uniform(-1, 1, (300, 1)) * [0, 0, 1]]))


def _shells(random: Generator) -> np.ndarray:
    return sphere(random, 2, 4000) * random.uniform(0.75, 1.1, (4000, 1))


def _banded_sphere(random: Generator) -> np.ndarray:
    """Draw a sphere that has nine in ten of its points near the equator."""
    points = random.normal(size=(2500, 3)) * np.where(random.random((2500, 1)) < 0.9, [1, 1, 0.1], 1)
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _two_moons(random: Generator) -> np.ndarray:
    arcs, is_second = messy.on_circles(random.random((2000, 1)) * np.pi), random.random((2000, 1)) < 0.5
    return np.where(is_second, [1, 0.5] - arcs, arcs)


def _neighbour_graph(points: np.ndarray) -> cupviz.DistanceMatrix:
    graph = kneighbors_graph(points, 12, mode="distance")
    return cupviz.DistanceMatrix(graph.maximum(graph.T))


MORE_CLOUDS: dict[str, tuple[str | None, Maker]] = {
    "markers on an arm": ("torus", spoil(_arm, noise=0.1, outliers=0.05)),
    "patches of stripes": ("klein-bottle", spoil(_stripes, noise=0.4)),
    "sensors around a rod": ("projective-plane", spoil(_rods, noise=0.1)),
    "predators and prey": ("circle", _predators),
    "seasons": ("circle", _seasons),
    "modulated tone": (
        "torus",
        lambda r: np.sin((t := np.arange(8000)) / 3.1) * (1.5 + np.sin(t / 19)) + r.normal(0, 0.2, 8000),
    ),
    "edges of a tetrahedron": ("wedge", spoil(_edges_of_a_tetrahedron, noise=0.1, outliers=0.15, dim=12)),
    "sphere with an axis": ("wedge", spoil(_sphere_with_axis, noise=0.03, outliers=0.03)),
    "thick shell": ("sphere", spoil(_shells, outliers=0.05)),
    "torus with dropouts": ("torus", lambda r: _with_dropouts(r, spoil(torus, dim=40)(r), 0.3)),
    "Klein bottle, rounded": ("klein-bottle", lambda r: np.round(4 * spoil(lambda o: messy.klein_bottle(o)[0])(r))),
    "doughnut with Laplace noise": ("torus", lambda r: tube(r, 1) + r.laplace(0, 0.12, (4000, 3))),
    "sphere by Manhattan distance": (
        "sphere",
        lambda r: cupviz.DistanceMatrix(pdist(spoil(lambda o: sphere(o, 2, 900), outliers=0.1)(r), "cityblock")),
    ),
    "graph of a doughnut's neighbours": ("torus", lambda r: _neighbour_graph(tube(r, 1, 2500))),
    "calcium traces of a ring": (
        "circle",
        lambda r: tuned_cells(r, wandering(r, 1, 10_000, 0.1), 50, 0.4, 0.5) + r.normal(0, 0.3, (10_000, 50)),
    ),
    "cells tuned to three angles": ("3-torus", lambda r: tuned_cells(r, wandering(r, 3, 8000, 9), 200, 1.5, 20)),
    "3-torus of 500 points": ("3-torus", spoil(lambda r: messy.flat_torus(r, 3, 500)[0])),
    "sphere with a dense equator": ("sphere", spoil(_banded_sphere, noise=0.03)),
    "circle × disc": ("circle", spoil(lambda r: np.c_[circle(r, 3000), 0.7 * ball(r, 2, 3000)], outliers=0.05)),
    "four clusters that touch": (None, spoil(lambda r: 2.0 * r.integers(2, size=(1500, 2)), noise=0.35, dim=6)),
    "two moons": (None, spoil(_two_moons, noise=0.08, outliers=0.05)),
    "bowl in R³⁰": (None, spoil(lambda r: np.c_[(p := ball(r, 2, 3000)), (p**2).sum(axis=1)], noise=0.1, dim=30)),
    "cross": (None, spoil(lambda r: r.uniform(-1, 1, (2000, 1)) * np.eye(3)[r.integers(3, size=2000)], outliers=0.3)),
    "answers on a scale of five": (
        None,
        lambda r: np.clip(np.round(3 + r.normal(size=(2000, 3)) @ r.normal(0, 0.5, (3, 20))), 1, 5),
    ),
    "trend with noise": (None, lambda r: np.linspace(0, 5, 4000) + r.normal(0, 0.5, 4000)),
}
