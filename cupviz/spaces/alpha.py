"""The alpha filtration: growing balls around points in the plane or in space.

A Delaunay simplex enters at the diameter of the smallest ball that holds its vertices. This Delaunay–Čech complex
collapses to the alpha complex at every scale (Bauer and Edelsbrunner 2017), so bars and products are the same. Unlike
the smallest empty ball, that ball exists for the flat simplices of a grid too, and rounding hardly moves it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cupviz.notation import counted, number
from cupviz.spaces.delaunay import triangulation
from cupviz.spaces.filtration import Filtration, Layer
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.space import Defaults, description_of

BATCH = 2**15
FLAT = 1e-7  # of a simplex's size. Below this height, its ball is a facet's up to rounding


class Alpha(Filtration):
    """What `alpha` returns. Its vertices are the rows of `cloud`."""

    cloud: PointCloud
    layers: tuple[Layer, ...]

    def __init__(self, cloud: PointCloud, layers: Sequence[Layer], resolution: float) -> None:
        description = description_of(cloud)
        if resolution:
            note = f"Points up to {number(resolution)} apart count as repeats, so the bars are exact to within that."
            description = replace(description, notes=(*description.notes, note))
        self._set(cloud=cloud, layers=tuple(layers), vertices=tuple(range(len(cloud))))
        self._set(_blocks=tuple(layer[:2] for layer in layers), _description=description, _defaults=Defaults(max_dim=2))

    def __repr__(self) -> str:
        return f"<Alpha filtration of {counted(len(self.cloud), 'point')} in dimension {self.cloud.points.shape[1]}>"


def alpha_layers(points: np.ndarray) -> tuple[list[Layer], float]:
    """The Delaunay simplices of (n, d) points with their values, and the resolution that `triangulation` gives."""
    layers, resolution = triangulation(points)
    unit = 2.0 ** math.frexp(np.ptp(points, axis=0).max())[1]  # exact to divide by, and no fourth power overflows
    scaled = np.pad(points / unit, ((0, 0), (0, 3 - points.shape[1])))
    for lower, (rows, values, facets) in pairwise(layers):
        own = np.arange(len(rows))
        if rows.shape[1] == 3:  # most triangles are obtuse, which their sides tell quickly
            squares = (lower.values / unit)[facets.T] ** 2
            own = np.flatnonzero(squares.sum(axis=0) > 2 * squares.max(axis=0))
        for batch in np.array_split(own, 1 + len(own) // BATCH):
            values[batch] = unit * _own_diameters(scaled[rows[batch]])
    _restore_ties([layer.values for layer in layers], 32 * np.spacing(np.abs(points).max()))
    for lower, upper in pairwise(layers[1:]):
        for facet in upper.facets.T:
            np.maximum(upper.values, lower.values[facet], out=upper.values)
    return layers, resolution


def _own_diameters(corners: np.ndarray) -> np.ndarray:
    """For (n, k + 1, 3) simplices, the diameter of the circumsphere if its centre is inside the simplex, else 0."""
    sides = corners[:, 1:] - corners[:, :1]
    squares = np.einsum("ijk,ijk->ij", sides, sides)
    if sides.shape[1] == 1:
        return np.sqrt(squares[:, 0])
    a, b = sides[:, 0], sides[:, 1]
    c = sides[:, 2] if sides.shape[1] == 3 else np.cross(a, b)
    duals = np.stack([np.cross(b, c), np.cross(c, a), np.cross(a, b)][: sides.shape[1]], axis=1)
    with np.errstate(all="ignore"):  # a flat simplex has no dual basis
        duals /= np.einsum("ij,ij->i", a, duals[:, 0])[:, None, None]
        centres = np.einsum("ij,ijk->ik", squares / 2, duals)
        weights = np.einsum("ijk,ik->ij", duals, centres)  # barycentric, without the first corner's
        is_solid = np.einsum("ijk,ijk->i", duals, duals) * squares.max(axis=1) < FLAT**-2
        is_inside = is_solid & (weights > 0).all(axis=1) & (weights.sum(axis=1) < 1)
        return np.where(is_inside, 2 * np.linalg.norm(centres, axis=1), 0.0)


def _restore_ties(arrays: list[np.ndarray], rounding: float) -> None:
    """Make values equal, in place, that differ only by rounding. Else a crystal would have many tiny bars."""
    values = np.unique(np.concatenate([each[each > 0] for each in arrays]))
    firsts = np.flatnonzero(np.diff(values, prepend=-np.inf) > rounding)
    sizes = np.diff(firsts, append=len(values))
    is_tie = (sizes > 1) & (values[firsts + sizes - 1] - values[firsts] <= 4 * rounding)  # and no long run of near ones
    lows, highs = values[firsts[is_tie]], values[(firsts + sizes - 1)[is_tie]]
    for each in arrays if len(lows) else ():
        tie = np.searchsorted(highs, each).clip(max=len(lows) - 1)
        np.copyto(each, lows[tie], where=(lows[tie] <= each) & (each <= highs[tie]))


def layers_up_to(layers: Sequence[Layer], top: int, threshold: float | None) -> list[Layer]:
    """The layers of dimension 0 to `top`, empty ones included, without the simplices above the threshold."""
    kept, renumber = [], np.empty(0, np.int32)
    for dim in range(top + 1):
        empty = np.empty((0, dim + 1), np.int32)
        layer = layers[dim] if dim < len(layers) else Layer(empty, np.empty(0), empty)
        if threshold is not None:
            is_in = layer.values <= threshold
            layer = Layer(layer.simplices[is_in], layer.values[is_in], renumber[layer.facets[is_in]])
            renumber = np.cumsum(is_in, dtype=np.int32) - 1
        kept.append(layer)
    return kept
