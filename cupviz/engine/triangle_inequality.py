"""Whether data is a metric space, which every claim beyond the landmarks depends on."""

import numpy as np

from cupviz.engine.jit import lean_kernel
from cupviz.engine.monitor import Monitor
from cupviz.spaces.metric import METRICS, DistanceMatrix, MetricData, PointCloud, is_sparse

TOLERANCE = 1e-5  # of a triangle's longest side: files often keep six digits
TRIANGLES = 1_000_000_000  # all of them on 1,259 points


@lean_kernel
def has_shortcut(matrix: np.ndarray, start: int, end: int, corners: int) -> bool:
    for i in range(start, end):
        for j in range(i):
            left, right, direct, shortcuts = matrix[i], matrix[j], matrix[i, j] * (1 - TOLERANCE), 0
            for k in range(corners):
                shortcuts += left[k] + right[k] < direct
            if shortcuts:
                return True
    return False


def is_metric(space: MetricData, landmarks: np.ndarray, monitor: Monitor) -> bool:
    if isinstance(space, PointCloud):
        return METRICS[space.metric]
    assert isinstance(space, DistanceMatrix)
    if is_sparse(space) or np.isinf(space.matrix.max()):
        return False
    matrix, count = space.matrix, len(space)
    corners = min(count, 2 * TRIANGLES // count**2)
    for start in range(0, count, 100):
        monitor.report()
        if has_shortcut(matrix, start, min(count, start + 100), corners):
            return False
    if corners == count:
        return True
    # Too many triangles to see all: add those that the claim for the whole data rests on.
    nearest = (landmarks[row[landmarks].argmin()] for row in matrix)
    return all((matrix[k] * (1 - TOLERANCE) <= row[k] + row).all() for row, k in zip(matrix, nearest, strict=True))
