"""The Delaunay triangulation of points in up to three dimensions, by Qhull."""

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from cupviz import limits
from cupviz.errors import InputError
from cupviz.spaces.filtration import Layer
from cupviz.spaces.simplices import colex_codes, faces

# Where many points lie on one sphere, as in a grid, Qhull's simplices need not fit together. So the points are
# moved at random by this share of their extent, or by the second if the first gives no triangulation.
PERTURBATIONS = (1e-10, 1e-8)
FLAT = 1e-12  # a direction in which the points spread less than this share is left out
OPTIONS = "Qbb Qz Q12 Q7"  # scipy's usual ones, and depth first, which stays in the processor's cache
FIRST_SAMPLE = 250


def triangulation(points: np.ndarray) -> tuple[list[Layer], float]:
    """Triangulate (n, d) points. Returns the simplices of each dimension, all at the value 0, and the resolution.

    Qhull leaves out a point that it cannot tell from another. Such a point hangs on its nearest neighbour by one
    edge, and the resolution is the longest of these edges: 0 if they are all exact repeats.
    """
    distinct = np.sort(np.unique(points + 0.0, axis=0, return_index=True)[1]).astype(np.int32)
    spanning = _in_own_span(points[distinct])
    for size in PERTURBATIONS:
        perturbed = spanning + np.random.default_rng(0).uniform(-size, size, spanning.shape)
        try:
            _check_predicted_size(perturbed)
            cells = np.sort(distinct[_cells(perturbed)], axis=1)
        except QhullError:
            continue
        if len(cells) > limits.DELAUNAY_CELLS:
            raise _too_large(len(points))
        is_used = np.bincount(cells.ravel(), minlength=len(points)) > 0
        used, others = np.flatnonzero(is_used), np.flatnonzero(~is_used)
        gaps, nearest = KDTree(points[used]).query(points[others])
        layers = _layers(cells, np.sort(np.column_stack([others, used[nearest]]), axis=1), len(points))
        if sum((-1) ** dim * len(layer.values) for dim, layer in enumerate(layers)) == 1:  # as for any convex set
            return layers, float(gaps.max(initial=0.0))
    raise InputError("These points could not be triangulated. Round their coordinates, or use Rips.", "filtration")


def _in_own_span(points: np.ndarray) -> np.ndarray:
    """(n, k) coordinates of about size 1 in the line, plane or space that the points span."""
    centred = points - points[0]
    extent = np.abs(centred).max() or 1.0
    turned = centred / extent @ np.linalg.svd(centred / extent, full_matrices=False)[2].T
    rounding = 8 * np.spacing(np.abs(points).max()) / extent
    return (turned - turned.mean(axis=0))[:, np.ptp(turned, axis=0) > max(FLAT, rounding)]


def _cells(points: np.ndarray) -> np.ndarray:
    """The (cells, k + 1) top simplices of (n, k) points in general position."""
    if points.shape[1] > 1:
        return Delaunay(points, qhull_options=OPTIONS).simplices
    if points.shape[1] == 0:
        return np.zeros((1, 1), int)
    order = np.argsort(points[:, 0])
    return np.column_stack([order[:-1], order[1:]])


def _layers(cells: np.ndarray, more_edges: np.ndarray, count: int) -> list[Layer]:
    """All faces of the cells, in a third of the memory that `skeleton` would need."""
    upper = []
    while cells.shape[1] > 2:
        every = faces(cells, cells.shape[1] - 2).reshape(-1, cells.shape[1] - 1)
        codes = colex_codes(every)
        order = np.argsort(codes)
        codes = codes[order]
        is_new, places = np.append(True, codes[1:] != codes[:-1]), np.empty(len(order), np.int32)
        places[order] = np.cumsum(is_new, dtype=np.int32) - 1
        upper.append((cells, places.reshape(cells.shape)))
        cells = every[order[is_new]]
    edges = np.concatenate([cells, more_edges] if cells.shape[1] == 2 else [more_edges], dtype=np.int32)
    lower = [(np.arange(count, dtype=np.int32)[:, None], np.empty((count, 0), np.int32)), (edges, edges[:, ::-1])]
    return [Layer(rows, np.zeros(len(rows)), facets) for rows, facets in lower + upper[::-1] if len(rows)]


def _check_predicted_size(points: np.ndarray) -> None:
    """Refuse a triangulation that would be too large, before it starts: Qhull cannot be interrupted.

    Points along curves can have about n² tetrahedra. The number for each point then grows in proportion to the
    points, which shows in random samples of doubling size.
    """
    (count, dimension), limit = points.shape, limits.DELAUNAY_CELLS
    if count * (0, 1, 2, 6)[dimension] > limit:  # the usual number of cells for each point
        raise _too_large(count)
    order, size, density = np.random.default_rng(0).permutation(count), max(FIRST_SAMPLE, count // 512), 0.0
    while dimension == 3 and count**2 > 2 * limit and 2 * size < count:
        cells = len(_cells(points[order[:size]]))
        growth, density = max(0.0, cells / size - density), cells / size
        predicted = count * (density + growth * (count - size) / (size / 2))
        if predicted <= 2 * limit and 20 * size >= count:
            return
        if cells > limit / 32 and (predicted > 2 * limit or density * count > limit):
            raise _too_large(count)
        size *= 2


def _too_large(count: int) -> InputError:
    return InputError(
        f"The Delaunay triangulation of these {count:,} points would pass the limit of {limits.DELAUNAY_CELLS:,} "
        "tetrahedra or triangles. Use fewer points, above all along smooth curves, or use Rips with landmarks.",
        "filtration",
    )
