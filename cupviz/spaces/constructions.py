"""Wedges, disjoint unions and products of filtrations and of metric data, and suspensions and cones."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import combinations
from itertools import product as pairs
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from cupviz import limits
from cupviz.errors import InputError
from cupviz.spaces.drawing import UP, Drawing, on_torus
from cupviz.spaces.filtration import Block, Filtration, Layer, from_blocks, generators, listed, skeleton
from cupviz.spaces.metric import DistanceMatrix, MetricData, distances
from cupviz.spaces.petals import as_petals
from cupviz.spaces.space import Space, appearance_of, described


def wedge(*spaces: Space) -> Any:
    """Glue filtrations at their earliest vertices, or metric data at their first points (the gluing metric).

    Args:
        *spaces: Filtrations, or else point clouds and distance matrices.

    Returns:
        A `Filtration` for filtrations, and a `DistanceMatrix` for metric data.

    Example:
        >>> loop = cupviz.Filtration([((0, 1), 0), ((1, 2), 0), ((0, 2), 0)])
        >>> cupviz.analyze(cupviz.wedge(loop, loop)).betti_numbers(0)
        [1, 2]
    """
    return _fold(spaces, lambda x, y: _side_by_side(x, y, glued=True), _glued_metric)


def disjoint_union(*spaces: Space) -> Any:
    """Set spaces side by side. Between the parts of metric data, no edge ever enters.

    Args:
        *spaces: Filtrations, or else point clouds and distance matrices.

    Returns:
        A `Filtration` for filtrations, and a `DistanceMatrix` for metric data.

    Example:
        >>> loop = cupviz.Filtration([((0, 1), 0), ((1, 2), 0), ((0, 2), 0)])
        >>> cupviz.analyze(cupviz.disjoint_union(loop, loop)).betti_numbers(0)
        [2, 2]
    """
    return _fold(spaces, lambda x, y: _side_by_side(x, y, glued=False), _separate_metric)


def product(*spaces: Space) -> Any:
    """The product filtration, in which a pair enters with the later of its parts, or the ℓ∞ metric.

    Args:
        *spaces: Filtrations, or else point clouds and distance matrices.

    Returns:
        A `Filtration` for filtrations, and a `DistanceMatrix` for metric data.

    Example:
        >>> loop = cupviz.Filtration([((0, 1), 0), ((1, 2), 0), ((0, 2), 0)])
        >>> cupviz.analyze(cupviz.product(loop, loop)).betti_numbers(0)
        [1, 2, 1]
    """
    return _fold(spaces, _product_filtration, _product_metric)


def suspension(space: Filtration) -> Filtration:
    """Join each stage of a filtration to two new vertices. Every class moves up a degree, and all products become 0.

    Args:
        space: A filtration. The new vertices enter with its first simplex.

    Returns:
        A `Filtration`, whose vertices are numbered from 0 with the new ones last.

    Example:
        >>> cupviz.analyze(cupviz.suspension(cupviz.example("rp2"))).betti_numbers(0)
        [1, 0, 1, 1]
    """
    return _joined_to_points(space, 2, -math.inf)


def cone(space: Filtration, at: float | None = None) -> Filtration:
    """Join a filtration to one new vertex, which ends all its loops and voids.

    Args:
        space: A filtration.
        at: When the new vertex enters. By default it enters first, so that every stage is a cone.

    Returns:
        A `Filtration`, whose vertices are numbered from 0 with the new one last.

    Example:
        >>> cupviz.analyze(cupviz.cone(cupviz.example("circle"), at=5)).barcode[1]
        array([[0., 5.]])
    """
    return _joined_to_points(space, 1, -math.inf if at is None else limits.real_number("at", at))


def _joined_to_points(space: Filtration, count: int, at: float) -> Filtration:
    if not isinstance(space, Filtration):
        raise InputError(
            "Only a filtration has a suspension or a cone. Give a Filtration, such as an image or alpha(points)."
        )
    blocks, tips = listed(space), range(len(space.vertices), len(space.vertices) + count)
    cones = [
        (np.column_stack([rows, np.full(len(rows), tip)]), np.maximum(values, at))
        for (rows, values), tip in pairs(blocks, tips)
    ]
    return from_blocks(cones + [(rows[values < at], values[values < at]) for rows, values in blocks], range(tips.stop))


def _fold(spaces: Sequence[Any], of_filtrations: Callable[..., Space], of_metric: Callable[..., Space]) -> Space:
    for kind, join in ((Filtration, of_filtrations), (MetricData, of_metric)):
        if spaces and all(isinstance(space, kind) for space in spaces):
            return reduce(join, spaces)
    raise InputError(
        "Join filtrations with filtrations, or points and distances with points and distances. Give an array as a "
        "PointCloud or a DistanceMatrix."
    )


def check_points(count: int) -> None:
    if count > limits.BUILT_POINTS:
        raise InputError(
            f"This would have {count:,} points, and the limit for joined metric data is "
            f"{limits.BUILT_POINTS:,}. Use fewer points in each part."
        )


def check_simplices(count: int) -> None:
    if count > limits.BUILT_SIMPLICES:
        raise InputError(
            f"This would have {count:,} simplices, and the limit is {limits.BUILT_SIMPLICES:,}. "
            "Use fewer or smaller factors: each one multiplies the size."
        )


def _matrices(x: MetricData, y: MetricData, count: int) -> list[np.ndarray]:
    check_points(count)
    matrices = [distances(space, np.arange(len(space))) for space in (x, y)]
    for matrix in matrices:
        np.fill_diagonal(matrix, 0.0)
    return matrices


def _glued_metric(x: MetricData, y: MetricData) -> DistanceMatrix:
    a, b = _matrices(x, y, len(x) + len(y) - 1)
    across = a[:, :1] + b[:1, 1:]
    return DistanceMatrix(np.block([[a, across], [across.T, b[1:, 1:]]]))


def _separate_metric(x: MetricData, y: MetricData) -> DistanceMatrix:
    a, b = _matrices(x, y, len(x) + len(y))
    across = np.full((len(x), len(y)), np.inf)
    return DistanceMatrix(np.block([[a, across], [across.T, b]]))


def _product_metric(x: MetricData, y: MetricData) -> DistanceMatrix:
    a, b = _matrices(x, y, count := len(x) * len(y))
    return DistanceMatrix(np.maximum(a[:, None, :, None], b[None, :, None, :]).reshape(count, count))


def _base(space: Filtration) -> tuple[int, float]:
    """The earliest vertex, and when it enters."""
    value, vertex = min((values.min(), rows[values == values.min()].min()) for rows, values in listed(space))
    return int(vertex), float(value)


def _side_by_side(x: Filtration, y: Filtration, glued: bool) -> Filtration:
    (x_base, x_start), (y_base, y_start) = _base(x), _base(y)
    renumber = len(x.vertices) + np.arange(len(y.vertices))
    if glued:
        renumber[y_base:] -= 1
        renumber[y_base] = x_base
    blocks = listed(x) + [(renumber[rows], values) for rows, values in listed(y)]
    if glued:
        start = min(x_start, y_start)
        blocks = [(rows, np.where((rows == x_base).all(axis=1), start, values)) for rows, values in blocks]
    space = from_blocks(blocks, range(len(x.vertices) + len(y.vertices) - glued))
    left, right = appearance_of(x).drawing, appearance_of(y).drawing
    if left is None or right is None:
        return space
    place = _touching(left, x_base, right, y_base) if glued else _beside(left, right)
    if place is None or left.steps != right.steps:
        return space
    drawing = Drawing.together([left, right.moved(place, renumber)])
    return described(space, drawing=as_petals(drawing, x_base) if glued else drawing)


def _beside(left: Drawing, right: Drawing) -> Callable[[np.ndarray], np.ndarray]:
    shift = left.all_points()[:, 0].max() - right.all_points()[:, 0].min() + 0.5
    return lambda points: points + np.array([shift, 0.0, 0.0])


def _touching(left: Drawing, x_base: int, right: Drawing, y_base: int) -> Callable[[np.ndarray], np.ndarray] | None:
    """The motion that glues the right picture to the left one, turned so that it hides as little as it can."""
    spots = [
        places[ids == base] for (ids, places), base in ((left.all_vertices(), x_base), (right.all_vertices(), y_base))
    ]
    if not all(map(len, spots)):
        return None
    joint, anchor = spots[0][0], spots[1][0]
    taken, probes = (points[:: 1 + len(points) // 600] for points in (left.all_points(), right.all_points()))
    screen = np.column_stack([(1, 0, 0), UP])
    tree = KDTree(taken @ screen)

    def room(turn: np.ndarray) -> float:
        return float(np.minimum(tree.query(((probes - anchor) @ turn + joint) @ screen)[0], 0.6).mean())

    turn = max(Rotation.from_rotvec(np.outer(np.arange(0, 360, 15), (0, 0, 1)), degrees=True).as_matrix(), key=room)
    return lambda points: (points - anchor) @ turn + joint


def closure(space: Filtration) -> list[Layer]:
    """All simplices of a filtration, the faces that it does not list included."""
    return skeleton(listed(space), space.dimension)


def product_counts(x: Sequence[int], y: Sequence[int]) -> list[int]:
    """The number of simplices of each dimension in a product, from those of its factors."""
    counts = [0] * (len(x) + len(y) - 1)
    for (p, in_x), (q, in_y) in pairs(enumerate(x), enumerate(y)):
        for dim in range(max(p, q), p + q + 1):
            counts[dim] += in_x * in_y * math.comb(dim, p) * math.comb(p, dim - q)
    return counts


def _product_filtration(x: Filtration, y: Filtration) -> Filtration:
    layers = closure(x), closure(y)
    check_simplices(sum(product_counts(*([len(layer.values) for layer in side] for side in layers))))
    blocks = [staircases(a, b, len(y.vertices)) for a, b in pairs(*map(generators, layers))]
    space = from_blocks(blocks, range(len(x.vertices) * len(y.vertices)))
    first, second = map(_turns, layers)
    if first is None or second is None:
        return space
    triangles = listed(space)[-1][0]
    corners = np.stack([first[triangles // len(second)], second[triangles % len(second)]], axis=-1)
    corners += np.ptp(corners, axis=1, keepdims=True).round() * (corners == 0)  # across the seam, 0 is a whole turn
    flat = Drawing.of(triangles, np.pad(corners, ((0, 0), (0, 0), (0, 1))))
    return described(space, drawing=Drawing.of(triangles, corners, on_torus), flat=flat)


def _turns(layers: Sequence[Layer]) -> np.ndarray | None:
    """If the complex is one small circle, how far round it each vertex lies, from 0 to 1."""
    count = len(layers[0].values)
    if len(layers) != 2 or count > 40 or (np.bincount(layers[1].simplices.ravel(), minlength=count) != 2).any():
        return None
    graph = sparse.csr_array((np.ones(count), tuple(layers[1].simplices.T)), shape=(count, count))
    order = depth_first_order(graph, 0, directed=False, return_predecessors=False)
    return np.argsort(order) / count if len(order) == count else None


def staircases(x: Block, y: Block, y_vertices: int) -> Block:
    """Triangulate the product of each simplex of x with each of y, by the monotone paths through their vertices."""
    p, q = x[0].shape[1] - 1, y[0].shape[1] - 1
    across = np.array([np.searchsorted(steps, np.arange(p + q + 1)) for steps in combinations(range(p + q), p)])
    rows = x[0][:, None, across] * y_vertices + y[0][None, :, np.arange(p + q + 1) - across]
    return rows.reshape(-1, p + q + 1), np.repeat(np.maximum.outer(x[1], y[1]).ravel(), len(across))
