"""Random points on known shapes. Each function takes a count and a generator, and gives (count, d)."""

import numpy as np
from numpy.random import Generator


def _angles(count: int, random: Generator) -> np.ndarray:
    return random.uniform(0, 2 * np.pi, (count, 2)).T


def circle(count: int, random: Generator) -> np.ndarray:
    return flat_torus(count, random)[:, :2]


def sphere(count: int, random: Generator) -> np.ndarray:
    points = random.normal(size=(count, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def torus(count: int, random: Generator) -> np.ndarray:
    u, share = _angles(count, random)
    grid = np.linspace(0, 2 * np.pi, 1000)
    v = np.interp(share, grid + np.sin(grid) / 2, grid)  # even in area: the outside of the tube has more of it
    return np.column_stack([(2 + np.cos(v)) * np.cos(u), (2 + np.cos(v)) * np.sin(u), np.sin(v)])


def flat_torus(count: int, random: Generator) -> np.ndarray:
    u, v = _angles(count, random)
    return np.column_stack([np.cos(u), np.sin(u), np.cos(v), np.sin(v)])


def klein_bottle(count: int, random: Generator) -> np.ndarray:
    u, v = _angles(count, random)
    radius = 2 + np.cos(v)
    return np.column_stack(
        [radius * np.cos(u), radius * np.sin(u), np.sin(v) * np.cos(u / 2), np.sin(v) * np.sin(u / 2)]
    )


def projective_plane(count: int, random: Generator) -> np.ndarray:
    """Veronese's embedding, which sends opposite points of the sphere to one point."""
    x, y, z = sphere(count, random).T
    return np.column_stack([2 * x * y, 2 * y * z, 2 * z * x, x * x - y * y, (3 * z * z - 1) / 3**0.5])


def sphere_with_two_loops(count: int, random: Generator) -> np.ndarray:
    points, each = sphere(count, random), count // 8
    loops = np.column_stack([circle(2 * each, random), np.zeros(2 * each)])
    loops[:, 0] += np.repeat([-2, 2], each)
    return np.vstack([points[2 * each :], loops])


def grid_cells(count: int, random: Generator, cells: int = 64) -> np.ndarray:
    """Firing rates, at random places in an arena, of cells whose fields are shifts of one hexagonal lattice."""
    places, shifts = random.uniform(0, 60, (count, 1, 2)), np.indices((8, 8)).reshape(2, cells).T * np.pi / 4
    u, v = np.moveaxis(places - shifts, -1, 0)  # in the lattice's own coordinates
    return np.exp(0.6 * (np.cos(u) + np.cos(v) + np.cos(u + v) - 3))


def look_alike_cells(count: int, random: Generator, cells: int = 64) -> np.ndarray:
    """Firing rates of cells that each prefer one spot of a sphere with two loops."""
    turns = np.arange(cells // 4) * 8 * np.pi / cells
    loop = np.column_stack([np.cos(turns) + 2, np.sin(turns), 0 * turns])
    spots = np.vstack([even_sphere(cells // 2), loop, -loop])
    return np.exp(-0.8 * ((sphere_with_two_loops(count, random)[:, None] - spots) ** 2).sum(axis=-1))


def even_sphere(count: int) -> np.ndarray:
    """The Fibonacci lattice."""
    height, angle = 1 - (2 * np.arange(count) + 1) / count, np.pi * (3 - 5**0.5) * np.arange(count)
    return np.column_stack([np.sqrt(1 - height**2) * np.cos(angle), np.sqrt(1 - height**2) * np.sin(angle), height])
