"""Examples of rings in space, each as the complement of closed curves."""

from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from cupviz.spaces.catalogue.blueprint import Blueprint, Parameter
from cupviz.spaces.complement import complement_of
from cupviz.spaces.drawing import EYE, xyz
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.space import Space

TANGLE_GAP = 0.2  # between two rings of radius 1
COUNT = Parameter("count", "Points on each ring", 60, 8, 400, 4)


def _around(rings: Sequence[np.ndarray]) -> Space:
    names = list(ascii_uppercase) if len(rings) <= len(ascii_uppercase) else np.arange(1, len(rings) + 1).tolist()
    return complement_of(
        PointCloud(np.concatenate(rings)), np.repeat(names[: len(rings)], [len(ring) for ring in rings])
    )


def _circle(count: int, centre: float = 0.0, is_upright: bool = False, radius: float = 1.0) -> np.ndarray:
    """(count, 3) points of a circle whose centre is on the x axis."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    x, y = centre + radius * np.cos(angles), radius * np.sin(angles)
    return xyz(x, 0 * y, -y) if is_upright else xyz(x, y, 0.0)


def _facing(rings: Sequence[np.ndarray], axis: tuple[int, int, int]) -> list[np.ndarray]:
    """The rings, turned so that the picture looks along the axis."""
    return list(map(Rotation.align_vectors([EYE], [axis])[0].apply, rings))


def _loose(count: int, diameter: float, gap: float) -> Space:
    return _around([_circle(count, i * (diameter + gap), i == 1, diameter / 2) for i in range(2)])


def _chain(count: int, rings: int = 2, step: float = 1.5) -> Space:
    return _around([_circle(count, i * step, i % 2 == 1) for i in range(rings)])


def _torus_link(count: int, turns: int) -> Space:
    """Two curves on opposite sides of a torus's tube, which go round it `turns` times."""
    u = np.linspace(0, 2 * np.pi, count, endpoint=False)
    tubes = [0.4 * np.exp(1j * (side - turns * u)) for side in (0, np.pi)]
    rings = [xyz((1 + tube.real) * np.cos(u), (1 + tube.real) * np.sin(u), tube.imag) for tube in tubes]
    return _around(_facing(rings, (0, 0, 1)))


def _borromean(count: int) -> Space:
    ellipse = _circle(count) * (1.6, 0.8, 1.0)
    return _around(_facing([np.roll(ellipse, axis, axis=1) for axis in range(3)], (1, 1, 1)))


def _tangle(count: int, rings: int, seed: int) -> Space:
    """Circles at random places in a ball, each of which keeps clear of those before it."""
    random, fine = np.random.default_rng(seed), _circle(4 * count)
    placed: list[np.ndarray] = []
    while len(placed) < rings:
        centre = Rotation.random(None, random).apply((0.75 * (rings * random.random()) ** (1 / 3), 0, 0))
        ring = Rotation.random(None, random).apply(fine) + centre
        if not placed or KDTree(ring).query(np.concatenate(placed), distance_upper_bound=TANGLE_GAP)[0].min() == np.inf:
            placed.append(ring)
    return _around([ring[::4] for ring in placed])


LINKS = (
    Blueprint(
        "loose-rings",
        "Two loose rings",
        "The space around them has two loops and a void, and all its products are zero.",
        (COUNT, Parameter("diameter", "Diameter", 1.4, 0.5, 4.0, 0.1), Parameter("gap", "Gap", 0.6, 0.1, 4.0, 0.1)),
        _loose,
    ),
    Blueprint(
        "hopf-link",
        "Hopf link",
        "The space around two linked rings has the Betti numbers of two loose ones, but its loops multiply.",
        (COUNT, Parameter("step", "Distance between the centres", 1.0, 0.2, 1.8, 0.1)),
        _chain,
    ),
    Blueprint(
        "solomon-link",
        "Solomon’s link",
        "Its linking number is 2, which is 0 over Z/2. The product shows over Z/3.",
        (COUNT, Parameter("turns", "Linking number", 2, 1, 6)),
        _torus_link,
    ),
    Blueprint(
        "chain",
        "Chain of rings",
        "The loops round neighbouring rings multiply, and all others do not.",
        (COUNT, Parameter("rings", "Rings", 3, 2, 12)),
        _chain,
    ),
    Blueprint(
        "borromean-rings",
        "Borromean rings",
        "The three hold together, but no two are linked, so no product sees it.",
        (COUNT,),
        _borromean,
    ),
    Blueprint(
        "tangle",
        "Tangle of rings",
        "Rings at random places, as in kinetoplast DNA. The products find the linked pairs.",
        (
            COUNT._replace(least=24, most=100),
            Parameter("rings", "Rings", 12, 2, 100),
            Parameter("seed", "Seed", 0, 0, 1_000_000),
        ),
        _tangle,
    ),
)
