"""How large metric data is, and how finely it was recorded."""

from typing import NamedTuple

import numpy as np

from cupviz.spaces.metric import DistanceMatrix, MetricData, PointCloud, distances, is_sparse

PROBES = 200


class Scales(NamedTuple):
    radius: float = 0.0  # about that of the least ball round one point that holds them all
    grain: float = 0.0  # the step of the grid that the values were rounded to, or 0


def _step(values: np.ndarray) -> float:
    distinct = np.unique(values)
    if not 1 < len(distinct) <= len(values) / 2:
        return 0.0
    gaps = np.diff(distinct)
    return float(gaps.min()) if np.allclose(gaps / gaps.min(), np.rint(gaps / gaps.min()), atol=0.02) else 0.0


def measure_scales(space: MetricData, landmarks: np.ndarray) -> Scales:
    if isinstance(space, DistanceMatrix) and is_sparse(space):
        return Scales(float(space.matrix.data.max(initial=0.0)))
    probes = landmarks[:: 1 + len(landmarks) // PROBES]
    block = distances(space, probes, probes)
    reach = block.max(axis=1, where=np.isfinite(block), initial=0.0)
    radius = float(reach[reach > 0].min(initial=reach.max()))
    if not isinstance(space, PointCloud) or space.metric not in ("euclidean", "cityblock", "chebyshev"):
        return Scales(radius)
    steps = sorted(map(_step, space.points[:: 1 + len(space) // 2000, :50].T))
    return Scales(radius, steps[-2] if steps[1:] else 0.0)  # a hole in a grid needs two rounded directions
