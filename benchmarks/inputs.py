"""The inputs. Every tool gets the same distance matrix, of the landmarks where there are any."""

import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

import cupviz
from cupviz.engine.landmarks import farthest_points
from cupviz.spaces.metric import MetricData

DATA = Path(os.environ.get("CUPVIZ_DATA", Path(__file__).parents[2] / "shared" / "data"))


def matrix_of(space: MetricData, landmarks: int | None = None) -> np.ndarray:
    points = np.array(
        [point for point, _ in islice(farthest_points(space), landmarks)] if landmarks else range(len(space))
    )
    return space._distances(points, points)


def noisy_torus(count: int) -> np.ndarray:
    return matrix_of(cupviz.example("sampled-flat-torus", count=count, noise=0.05))


def three_torus(landmarks: int) -> np.ndarray:
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (10_000, 3))
    return matrix_of(cupviz.PointCloud(np.hstack([np.cos(angles), np.sin(angles)])), landmarks)


def geometric_graph(count: int) -> sparse.coo_array:
    """Random points of a square, each joined to the 24 or so within one distance."""
    points = np.random.default_rng(0).random((count, 2))
    u, v = KDTree(points).query_pairs((24 / np.pi / count) ** 0.5, output_type="ndarray").T
    return sparse.coo_array((np.linalg.norm(points[u] - points[v], axis=1), (u, v)), shape=(count, count))


def ring(count: int) -> sparse.coo_array:
    return sparse.coo_array((np.ones(count), (np.arange(count), np.roll(np.arange(count), 1))))


def public(name: str, landmarks: int | None = None) -> Iterator[tuple[str, np.ndarray]]:
    if (DATA / name).exists():
        matrix = matrix_of(cupviz.load(DATA / name), landmarks)
        yield f"`{Path(name).name.partition('.')[0]}`, {len(matrix):,}", matrix
    else:
        print(f"Skipped {name}: set CUPVIZ_DATA to the folder of public data.")


def seven() -> Iterator[tuple[str, np.ndarray]]:
    yield "noisy flat torus, 400", noisy_torus(400)
    yield from public("ripser/sphere_3_192.lower_distance_matrix")
    yield from public("ripser/rp2_600.lower_distance_matrix.csv", 300)
    yield from public("gudhi/tore3D_1307.off", 400)
    yield from public("ripser/pointsCycloOctane.csv", 400)
    yield "Gaussian in R¹⁶, 200", matrix_of(cupviz.PointCloud(np.random.default_rng(0).normal(size=(200, 16))))
    yield "geodesic torus, 225", matrix_of(cupviz.example("geodesic-torus", m=15))
