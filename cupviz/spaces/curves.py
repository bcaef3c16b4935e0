"""Closed curves that are given by their corners, and the points that are added to follow them."""

import re
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from cupviz.errors import InputError
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.space import description_of

HEADING = re.compile(r"(ring|curve|loop)s?[ _.-]?(id|name|index|number|no)?", re.IGNORECASE)
IN_ORDER = 3.0  # rows are in order if a usual step is at most this many times the way to the nearest point
FEWEST_STEPS, MOST_STEPS = 48, 2000  # round a ring, for the accuracy of its scales
CLEARANCE = 4.0  # in steps, between two rings. The scale at which they touch is then at most 2% too large
SHORTEST_STEP = 1e-7  # as a share of the extent


class Curves(NamedTuple):
    """Points in order along closed curves, one curve after another."""

    points: np.ndarray  # (m, 3)
    rings: np.ndarray  # (m,) positions in `names`, rising
    rows: np.ndarray  # (m,) the given point at or before each
    names: tuple[str, ...]

    @property
    def successors(self) -> np.ndarray:
        following = np.arange(1, len(self.rings) + 1)
        is_last = np.diff(self.rings, append=-1) != 0
        following[is_last] = np.searchsorted(self.rings, self.rings[is_last])
        return following

    @property
    def steps(self) -> np.ndarray:
        return np.linalg.norm(self.points[self.successors] - self.points, axis=1)

    def taken(self, positions: np.ndarray) -> "Curves":
        return Curves(self.points[positions], self.rings[positions], self.rows[positions], self.names)


def ring_column(cloud: PointCloud, heading: str | None = None) -> tuple[str, np.ndarray] | None:
    """The heading and the (n,) entries of a column of the cloud's table: by default, of one such as "ring"."""
    records = description_of(cloud).records
    for name, column in records.columns.items() if records else ():
        if records and (HEADING.fullmatch(name.strip()) if heading is None else name == heading):
            return name, column[records.used]
    return None


def polygons(points: np.ndarray, labels: np.ndarray) -> Curves:
    """Join the (n, 3) points of each label in the order of their rows, and the last to the first."""
    if labels.shape != (len(points),):
        raise InputError(f"rings must have one name for each of the {len(points):,} points.")
    texts = [f"{label:.15g}" if isinstance(label, float) else str(label) for label in labels.tolist()]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(texts))}
    if missing := numbers.keys() & {"", "nan", "None", "<NA>"}:
        raise InputError(f"Point {min(map(texts.index, missing)) + 1:,} has no ring. Name its ring, or remove it.")
    rings = np.array([numbers[text] for text in texts])
    curves = Curves(points, rings, np.arange(len(points)), tuple(numbers)).taken(np.argsort(rings, kind="stable"))
    is_new = np.empty(len(points), bool)
    is_new[curves.successors] = curves.steps > 1e-12 * np.abs(points).max()  # a ring often ends with its first point
    sizes = np.bincount(curves.rings[is_new], minlength=len(numbers))
    if sizes.min() < 3:
        raise InputError(f"Ring {curves.names[sizes.argmin()]!r:.40} has fewer than 3 different points. Leave it out.")
    return curves.taken(is_new)


def is_in_order(curves: Curves) -> bool:
    """Whether the rows seem to run along the curves, and not to be shuffled."""
    apart = np.column_stack([curves.points, curves.rings * 2 * np.ptp(curves.points, axis=0).max()])
    return bool(np.median(curves.steps) <= IN_ORDER * np.median(KDTree(apart).query(apart, 2)[0][:, 1]))


def refined(curves: Curves) -> Curves:
    """Add points until each step is short beside the gaps between rings, and is an edge of the Delaunay triangulation.

    It is such an edge if the ball with that diameter holds no other point.
    """
    lengths, extent = np.bincount(curves.rings, curves.steps), np.ptp(curves.points, axis=0).max()
    is_corner = np.ones(given := len(curves.rings), bool)
    while True:
        following, steps, shares = curves.successors, curves.steps, curves.steps / lengths[curves.rings]
        middles = (curves.points + curves.points[following]) / 2
        gaps, near = KDTree(curves.points).query(middles, min(len(steps), 4 * int(CLEARANCE)))
        is_close = ((curves.rings[near] != curves.rings[:, None]) & (gaps < CLEARANCE * steps[:, None])).any(axis=1)
        is_split = gaps[:, 2] <= steps / 2 * (1 + 1e-6)
        is_split |= (shares > 1 / FEWEST_STEPS) | (is_close & (shares > 1 / MOST_STEPS))
        if not is_split.any():
            return curves
        shortest = int(np.where(is_split, steps, np.inf).argmin())
        if steps[shortest] < SHORTEST_STEP * extent or len(steps) > 2 * MOST_STEPS * len(lengths) + 2 * given:
            raise crossing_error(curves, shortest)
        # The two sides of a sharp corner are cut at equal distances from it, or they would cut each other for ever.
        power = 2.0 ** np.rint(np.log2(steps / 2)) / steps
        at = np.select([is_corner == is_corner[following], is_corner], [0.5, power], 1 - power)[:, None]
        added = ((1 - at) * curves.points + at * curves.points[following])[is_split]
        places = np.repeat(np.arange(len(steps)), 1 + is_split)
        is_added, curves = np.diff(places, prepend=-1) == 0, curves.taken(places)
        curves.points[is_added], is_corner = added, is_corner[places] & ~is_added


def crossing_error(curves: Curves, step: int) -> InputError:
    return InputError(
        f"After point {curves.rows[step] + 1:,}, ring {curves.names[curves.rings[step]]!r:.40} meets itself or another "
        "ring, or comes too close to follow. Check that its points are in order, or leave the names of the rings out."
    )
