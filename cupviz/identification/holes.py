"""Measures of whether a hole that shows after a preparation is in the data too. The vote discounts by them."""

import math
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import minimum_filter
from scipy.special import softmax

from cupviz.coordinates import harmonic
from cupviz.errors import InputError
from cupviz.identification.grid import ball_size
from cupviz.preparation.filters import random_rows
from cupviz.preparation.neighbours import coordinates_of, nearest
from cupviz.preparation.projections import OF_A_DISC, RoundestPlanes, unroundness
from cupviz.preparation.step import Prepared
from cupviz.spaces.metric import MetricData, distances

ON_LOOP, IN_DATA = 400, 1500  # points that trace a loop, and that are placed against it
OFF_LOOP = 0.45  # a point this far inside or outside, in radii of the loop, is not on it
NEAR_LOOP = 1.5  # and one this far away is no part of it
CELLS = 20  # along each side of the square of two angles


class Dropped(NamedTuple):
    """How the points that a density filter has dropped compare with those that it has kept."""

    contrast: float  # how many times as sparse they are
    spread: float  # their median distance from one another, over that of the kept points


def dropped_between(before: Prepared, after: Prepared) -> Dropped | None:
    """Describe the points that a filter has dropped, if there are any."""
    is_kept, ball = np.isin(before.rows, after.rows), ball_size(len(before.rows))
    if is_kept.all():
        return None
    apart = nearest(before.space, ball + 1).distances[:, 1:]
    within = (apart[~is_kept] <= np.median(apart[is_kept, -1])).sum(axis=1)
    samples = (rows[random_rows(len(rows), 400, 0)] for rows in (np.flatnonzero(is_kept), np.flatnonzero(~is_kept)))
    kept, dropped = (float(np.median(distances(before.space, rows, rows))) for rows in samples)
    spread = dropped / kept if 0 < kept < math.inf else 1.0
    return Dropped(ball / max(float(np.median(within)), 1.0), spread)


def leaves_round_plane(before: Prepared, step: RoundestPlanes, rows: np.ndarray) -> bool:
    """Tell whether the next plane is more like those that a step keeps than like a disc, as in a 3-torus.

    Only the data's `rows` are measured, since outliers would make all planes alike.
    """
    try:
        points = coordinates_of(replace(step, count=step.count + 1).prepare(before.space).space, step)
    except InputError:  # there is no further plane
        return False
    *kept, following = map(unroundness, np.split(points[np.isin(before.rows, rows)], step.count + 1, axis=1))
    return following < (max(kept) + OF_A_DISC) / 2


def closure(graph: sparse.csr_array, angles: np.ndarray) -> float:
    """Measure how well loops close along a graph's edges: 0 on an arc, a spiral or clusters, 1 on an even circle.

    It is the harmonic share of the energy of the (n, k) angles' differences, in their combination where that is least.
    """
    ends = np.column_stack(sparse.triu(graph, format="coo").coords)
    ends = ends[np.isfinite(angles).all(axis=1)[ends].all(axis=1)]
    if not len(ends) or not angles.size:
        return 1.0
    turns = np.angle(np.exp(1j * (angles[ends[:, 1]] - angles[ends[:, 0]])))
    energies = harmonic.potentials(harmonic.Graph(len(angles), ends, np.ones(len(ends))), turns)[1]
    shares = np.linalg.eigvals(np.linalg.pinv(turns.T @ turns) @ energies).real
    return float(np.clip(shares.min(), 0.0, 1.0))


def crossing(angles: np.ndarray) -> float:
    """Measure the largest share of their square that two of the (n, k) angles cover in patches, and not in lines.

    Loops that only touch cover none, however thick they are. Loops on a torus with a hole in it cross over a patch.
    """
    cells = (angles[np.isfinite(angles).all(axis=1)] / math.tau * CELLS // 1 % CELLS).astype(int)
    counts = (np.bincount(CELLS * first + second, minlength=CELLS**2) for first, second in combinations(cells.T, 2))
    patches = (minimum_filter(each.reshape(CELLS, CELLS), 3, mode="wrap") > 0 for each in counts)
    return max((float(each.mean()) for each in patches), default=0.0)


def filling(space: MetricData, rows: np.ndarray, angles: np.ndarray) -> float:
    """Measure the share of the points that lie inside a loop, less the share that lie as far outside it.

    Noise scatters points to both sides, and gives about 0. A disc gives 0.15. The loop is traced by the (n,) angles
    of n rows. Only distances are needed, as the square of a distance to a mean follows from them.
    """
    placed = np.flatnonzero(np.isfinite(angles))
    placed = placed[random_rows(len(placed), ON_LOOP, 0)]
    rows, angles, count = rows[placed], angles[placed], int(np.clip(len(placed) // 8, 6, 24))
    among = distances(space, rows, rows) ** 2
    if not np.isfinite(among).all():
        return 0.0
    # The weights of a mean for each sector of the loop, and last those of its centre.
    sectors = softmax((count / np.pi) ** 2 * np.cos(angles[:, None] - np.arange(count) * math.tau / count), axis=0)
    weights = np.c_[sectors, sectors.mean(axis=1)]
    products = weights.T @ among @ weights
    variances = products.diagonal() / 2
    squares = distances(space, random_rows(len(space), IN_DATA, 0), rows) ** 2
    to_means = squares[np.isfinite(squares).all(axis=1)] @ weights - variances
    own = to_means[:, :-1].argmin(axis=1)
    radii = np.maximum(products[-1] - variances - variances[-1], 1e-300)[own]  # squared, as all of these are
    outward = (to_means[:, -1] - to_means[:, :-1].min(axis=1) + radii) / (2 * radii)  # 0 at the centre, 1 on the loop
    # Another cluster, or a long tail, says nothing about the loop's middle.
    outward = outward[to_means[:, :-1].min(axis=1) < NEAR_LOOP**2 * radii]
    if not len(outward):
        return 0.0
    usual = np.median(outward)
    return float((outward < (1 - OFF_LOOP) * usual).mean() - (outward > (1 + OFF_LOOP) * usual).mean())
