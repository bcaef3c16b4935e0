"""Where the points of metric data are drawn."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.csgraph import dijkstra

from cupviz.spaces.drawing import on_torus
from cupviz.spaces.metric import DistanceMatrix, MetricData, PointCloud, distances, is_sparse
from cupviz.spaces.periodic import nearest_copies, reduced_basis
from cupviz.spaces.space import appearance_of

MOST_OTHERS = 3000
PIVOTS = 150


class Placement(NamedTuple):
    points: np.ndarray  # sorted
    positions: np.ndarray  # (points, 3)
    method: str
    box: np.ndarray | None = None  # (k, 3), reduced

    def of(self, rows: np.ndarray) -> np.ndarray:
        """Return the positions of some points. In a box, each row's are the nearest copies to its first."""
        places = self.positions[np.searchsorted(self.points, rows)]
        if self.box is None or places.ndim < 3:
            return places
        return places[:, :1] + nearest_copies((places - places[:, :1]).reshape(-1, 3), self.box).reshape(places.shape)


_known: WeakKeyDictionary[MetricData, tuple[bytes, Placement]] = WeakKeyDictionary()


def placement(space: MetricData, landmarks: np.ndarray) -> Placement:
    key, found = _known.get(space, (None, None))
    if found is None or key != landmarks.tobytes():
        others = np.random.default_rng(0).choice(len(space), min(len(space), MOST_OTHERS), replace=False)
        points = np.union1d(landmarks, others)
        positions, method = _positions(space, points, landmarks[:: 1 + len(landmarks) // PIVOTS])
        positions = np.pad(positions - positions.mean(axis=0), ((0, 0), (0, 3 - positions.shape[1])))
        size, box = np.abs(positions).max() or 1.0, space.box if isinstance(space, PointCloud) else None
        found = Placement(points, positions / size, method)
        if box is not None and box.shape[1] <= 3:
            box = reduced_basis(np.pad(box, ((0, 0), (0, 3 - box.shape[1]))) / size)
            found = found._replace(method="The box is periodic: an edge that leaves it comes back opposite.", box=box)
        _known[space] = landmarks.tobytes(), found
    return found


def _positions(space: MetricData, points: np.ndarray, pivots: np.ndarray) -> tuple[np.ndarray, str]:
    if (given := appearance_of(space).positions) is not None:
        return given[points], "Drawn in its usual shape, which distorts the distances."
    if isinstance(space, PointCloud):
        cloud = space.points[points]
        if space.metric not in ("angles", "degrees"):
            if cloud.shape[1] <= 3:
                return cloud, ""
            centred = cloud - cloud.mean(axis=0)
            left, spread, _ = np.linalg.svd(centred / (np.abs(centred).max() or 1.0), full_matrices=False)
            return left[:, :3] * spread[:3], f"The first three principal components of {cloud.shape[1]:,} coordinates."
        if cloud.shape[1] == 2:
            turns = cloud / (360 if space.metric == "degrees" else 2 * np.pi)
            return on_torus(turns), "The two angles, drawn on a ring."
    if isinstance(space, DistanceMatrix) and is_sparse(space):
        pivots = pivots[:: 1 + len(space) // 20_000]
        apart = np.array([dijkstra(space.matrix, indices=pivot)[points] for pivot in pivots])
    else:
        apart = distances(space, pivots, points)
    farthest = apart.max(where=np.isfinite(apart), initial=0.0) or 1.0
    squares = np.minimum(apart / farthest, 1.3) ** 2
    among = squares[:, np.searchsorted(points, pivots)]
    values, vectors = np.linalg.eigh((among.mean(axis=0) + among.mean(axis=1)[:, None] - among - among.mean()) / 2)
    values, vectors = values[:-4:-1], vectors[:, :-4:-1]
    weights = np.where(values > 1e-9, vectors / np.sqrt(np.maximum(values, 1e-9)), 0.0)
    return (among.mean(axis=1) - squares.T) @ weights / 2, "Placed by classical scaling of the distances."
