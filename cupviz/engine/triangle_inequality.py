"""Whether data is a metric space, which every claim beyond the landmarks depends on."""

import numpy as np

from cupviz.engine.jit import kernel
from cupviz.engine.monitor import Monitor
from cupviz.spaces.metric import METRICS, DistanceMatrix, MetricData, PointCloud, is_sparse

TOLERANCE = 1e-5  # of a triangle's longest side: files often keep six digits, and float32 keeps seven
TRIANGLES = 1_000_000_000  # enough for all of them on 1,259 points
RUN = 32  # corners that the processor takes in one step
ROWS = 64  # that stay in its cache


@kernel
def has_shortcut(matrix: np.ndarray, to_corners: np.ndarray, start: int, end: int, unit: float) -> bool:
    """Whether a triangle i > j > k breaks the inequality, for start <= i < end and a corner k.

    `to_corners` is in this unit.
    """
    nearly_two = to_corners.dtype.type(2 - TOLERANCE)
    for j in range(end):
        right, corners = to_corners[j], min((j + RUN - 1) // RUN * RUN, to_corners.shape[1])
        for i in range(max(start, j + 1), end):
            left, direct, found = to_corners[i], to_corners.dtype.type(matrix[j, i] / unit), np.int32(0)
            for k in range(corners):
                longest = left[k] if left[k] > right[k] else right[k]
                longest = longest if longest > direct else direct
                found = np.int32(found + (nearly_two * longest > left[k] + right[k] + direct))
            if found:
                return True
    return False


def is_metric(space: MetricData, landmarks: np.ndarray, monitor: Monitor) -> bool:
    if isinstance(space, PointCloud):
        return METRICS[space.metric]
    assert isinstance(space, DistanceMatrix)
    if is_sparse(space) or np.isinf(unit := space.matrix.max() or 1.0):
        return False
    matrix, count = space.matrix, len(space)
    corners = min(count, 2 * TRIANGLES // count**2)
    part = matrix[:, :corners]
    fits_float32 = np.count_nonzero(part <= 1e-30 * unit) == np.count_nonzero(part == 0)
    to_corners = np.divide(part, unit, out=np.empty(part.shape, np.float32 if fits_float32 else float))
    for start in range(0, count, ROWS):
        monitor.report()
        if has_shortcut(matrix, to_corners, start, min(count, start + ROWS), unit):
            return False
    if corners == count:
        return True
    # Too many triangles to see all: add those that the claim for the whole data rests on.
    nearest = (landmarks[row[landmarks].argmin()] for row in matrix)
    return all((matrix[k] * (1 - TOLERANCE) <= row[k] + row).all() for row, k in zip(matrix, nearest, strict=True))
