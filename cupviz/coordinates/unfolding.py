"""`unfold`: where each point lies on the loops that a result has found."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cupviz import notation
from cupviz.coordinates import harmonic, loop_choice
from cupviz.coordinates.lifting import lift
from cupviz.coordinates.loop_choice import Bars, Interval
from cupviz.coordinates.partition_of_unity import Partition, checked_points
from cupviz.coordinates.phase_classes import classes_of_phases
from cupviz.errors import InputError
from cupviz.invariants.named_ring import Bar
from cupviz.invariants.result import Result, cochains_of, origin_of, ring_of
from cupviz.invariants.ring import Vector
from cupviz.invariants.shape_names import SignificantRing
from cupviz.preparation.phases import PhaseMap
from cupviz.preparation.step import Carry, where_placed
from cupviz.significance.bar_names import lifetimes
from cupviz.spaces.metric import DistanceMatrix, MetricData, PointCloud, distances, is_sparse
from cupviz.spaces.space import Frozen, Space

LEAST_RESULTANT = 0.2  # a shorter mean of unit vectors has no direction to speak of, as in the middle of a loop
ROWS_AT_ONCE = 500  # of a matrix


@dataclass(frozen=True, eq=False)
class Atlas:
    """What an unfolding was made from. The `data` is the user's, and the result's space is made of its `rows`."""

    result: Result
    data: Space
    rows: np.ndarray
    carry: Carry | None
    partition: Partition
    values: np.ndarray  # (landmarks, 2k + 9 or 2k): cosines, sines, and the matrix that projects on each line
    has_phases: bool = False  # the angles are those of the carry, a `PhaseMap`, and need no landmarks


class Unfolding(Frozen):
    """Circular and projective coordinates, with a row for each row of the data."""

    angles: np.ndarray  # (n, k) in [0, 2π); NaN far from all landmarks
    projective: np.ndarray | None  # (n, 3) unit vectors up to sign, for a class over Z/2 that does not lift
    bars: tuple[Bar, ...]  # the loops that were unfolded
    classes: tuple[dict[str, int], ...]  # each angle's class, as a sum of those bars
    projective_bar: Bar | None  # the class of the projective coordinates
    scale: float  # at which the loops are read: a point farther than this from all landmarks has no place
    result: Result
    data: Space
    rows: np.ndarray  # the rows of the data that the result's space is made of
    _atlas: Atlas

    def __init__(self, atlas: Atlas, loops: list[int], classes: list[Vector], twisted: int | None) -> None:
        ring, means = ring_of(atlas.result), _means_of_data(atlas)
        self._set(_atlas=atlas, result=atlas.result, data=atlas.data, rows=atlas.rows, scale=atlas.partition.scale)
        self._set(
            bars=tuple(map(ring.bar, sorted(loops))), projective_bar=None if twisted is None else ring.bar(twisted)
        )
        self._set(classes=tuple({ring.names[bar]: c for bar, c in terms.items()} for terms in classes))
        self._set(angles=_angles(means, len(classes)), projective=None if twisted is None else _lines(means))

    def transform(self, points: ArrayLike, projective: bool = False) -> np.ndarray:
        """Place new points, without computing anything again.

        Args:
            points: Rows of coordinates like the data's. For a matrix or a graph, rows of distances to all its points.
            projective: Give projective coordinates instead of angles.

        Returns:
            The (m, k) angles, or the (m, 3) projective coordinates. A point far from all landmarks gets NaN.

        Example:
            >>> unfolding = cupviz.unfold(cupviz.analyze(cupviz.example("sampled-circle")))
            >>> unfolding.transform([[1, 0], [0, 1]]).shape
            (2, 1)
        """
        if projective and self.projective is None:
            raise InputError("All these loops have angles, so there are no projective coordinates. Leave that off.")
        means = _means_of_new(self._atlas, checked_points(self.data, points))
        return _lines(means) if projective else _angles(means, len(self.classes))

    def __repr__(self) -> str:
        count, names = notation.counted(len(self.angles), "point"), ", ".join(bar.name for bar in self.bars)
        also = "" if self.projective is None else " and projective coordinates"
        return f"<Unfolding of {count} along {names}: {notation.counted(len(self.classes), 'angle')}{also}>"


class PreparedResult(Frozen):
    """A result on prepared data, a ring among its bars, and the way back to the data. A finding is one."""

    result: Result
    rows: np.ndarray  # the rows of the data that the result's space is made of
    _source: tuple[SignificantRing, Space | None, Carry | None]

    def __init__(
        self, result: Result, ring: SignificantRing, rows: np.ndarray, data: Space | None, carry: Carry | None
    ) -> None:
        self._set(result=result, rows=rows, _source=(ring, data, carry))


def unfold(finding_or_result: PreparedResult | Result, bars: Bars | None = None) -> Unfolding:
    """Each point's angles on some loops: by default, on those that stand out.

    Args:
        finding_or_result: For a finding, every row of the data gets angles, through the finding's preparation.
        bars: Bars of degree 1 that live together, or their names.

    Returns:
        An `Unfolding`, whose `angles` have a row for each point.

    Example:
        >>> cupviz.unfold(cupviz.analyze(cupviz.example("sampled-flat-torus"))).angles.shape
        (400, 2)
    """
    if not isinstance(subject := finding_or_result, PreparedResult | Result):
        raise InputError("Only a finding or a result can be unfolded. Call analyze first, or identify.")
    way_back: tuple[Any, ...]
    if isinstance(subject, Result):
        result, default, way_back = subject, loop_choice.default_loops(subject), ()
    else:
        ring, data, carry = subject._source  # noqa: SLF001
        result, default, way_back = subject.result, (list(ring.bars), ring.interval), (data, subject.rows, carry)
    loops, interval = default if bars is None else (loop_choice.named_loops(result, bars), None)
    return unfolding_of(result, loops, interval, *way_back)


def unfolding_of(
    result: Result,
    bars: Iterable[int],
    interval: Interval | None = None,
    data: Space | None = None,
    rows: np.ndarray | None = None,
    carry: Carry | None = None,
) -> Unfolding:
    """The unfolding along the loops among some bars, given by the ring's numbers, that live together.

    Args:
        interval: The scales to work within, if fewer than those at which the loops all live.
        data: The space that the result's own was prepared from.
        rows: The row of `data` of each point of the result's space.
        carry: Takes rows of `data` (coordinates, or distances to all its points) to rows of the same two kinds
            for the result's space. A cloud's rows come whole and in order. Not needed if rows were only left out.
    """
    origin, ring, cochains = origin_of(result), ring_of(result), cochains_of(result, "points to unfold")
    lives = lifetimes(ring, result.threshold)
    loops = sorted((int(bar) for bar in bars if ring.dims[bar] == 1), key=lambda bar: -lives[bar])
    if not (loops := loops[: loop_choice.MOST_LOOPS]):
        raise loop_choice.no_loop(result)
    scale, reach, until = loop_choice.stops(result, loops, interval)
    edges = cochains.simplices_at(1, scale)
    lifted = lift(result, loops, edges, scale, until)
    if lifted.stuck and result.field != 2:
        raise InputError(
            f"{ring.names[lifted.stuck[0]]} is a class over Z/{result.field} that does not lift to the integers, so "
            "it has no angle, and only classes over Z/2 have projective coordinates. Choose other bars or Z/2."
        )
    twisted = lifted.stuck[0] if lifted.stuck else None
    flips = np.zeros(len(edges), np.int64) if twisted is None else cochains.values(twisted, edges)

    assert origin.space
    lengths = cochains.entry_values(edges) / scale if origin.is_noisy and scale else None
    landmarks, graph = _graph(edges, lengths)
    # A component that has none of the loops, such as a clump of outliers, has no place on them.
    components = graph.components()
    is_placed = np.isin(components, components[graph.ends[lifted.cocycles.any(axis=1) | (flips != 0), 0]])
    columns, classes, has_phases = [], list[Vector](), False
    if len(lifted.stuck) < len(loops):
        potentials, gram = harmonic.potentials(graph, lifted.cocycles)
        combinations, classes = lifted.shortest(gram)
        turns = potentials @ combinations
        if lengths is not None:
            pairs = zip((lifted.cocycles @ combinations).T, turns.T, strict=True)
            turns = np.column_stack([harmonic.even_potential(graph, *pair, lengths) for pair in pairs])
        phases = _centred(np.exp(1j * math.tau * turns[is_placed]))
        if has_phases := isinstance(carry, PhaseMap) and len(carry.sums) == len(classes):
            assert isinstance(carry, PhaseMap) and isinstance(origin.space, PointCloud)
            own = np.exp(1j * carry.angles(origin.space.points[landmarks[is_placed]]))
            phases, classes = own, classes_of_phases(own, phases, classes)
        columns += [phases.real, phases.imag]
    if twisted is not None:
        vectors = np.nan_to_num(harmonic.lines(graph, flips)[is_placed])
        columns.append((vectors[:, :, None] * vectors[:, None, :]).reshape(-1, 9))

    partition = Partition(origin.space, landmarks[is_placed], reach)
    rows = np.arange(origin.points) if rows is None else np.array(rows)
    atlas = Atlas(
        result, origin.space if data is None else data, rows, carry, partition, np.hstack(columns), has_phases
    )
    return Unfolding(atlas, loops, classes, twisted)


def _graph(edges: np.ndarray, lengths: np.ndarray | None) -> tuple[np.ndarray, harmonic.Graph]:
    """The vertices that have edges, and the graph on them. Metric data's `lengths` are in units of the scale."""
    vertices, ends = np.unique(edges, return_inverse=True)
    graph = harmonic.Graph(len(vertices), ends.reshape(-1, 2), np.ones(len(edges)))
    if lengths is not None:
        # Dividing by the density at both ends lets the angles follow the shape, however unevenly it is sampled.
        graph = graph._replace(weights=np.exp(-2 * lengths**2))
        graph = graph._replace(weights=graph.weights / (1 + graph.degrees())[graph.ends].prod(axis=1))
    return vertices, graph


def _centred(phases: np.ndarray) -> np.ndarray:
    """Turn (n, k) unit complex numbers so that their mean, or else the first of them, is at π: mid-picture."""
    means = phases.mean(axis=0)
    return -phases * np.exp(-1j * np.angle(np.where(np.abs(means) > 1e-6, means, phases[0])))


def _means_of_data(atlas: Atlas) -> np.ndarray:
    """The landmarks' values, interpolated to every row of the data."""
    data, partition, result = atlas.data, atlas.partition, atlas.result
    if atlas.has_phases and isinstance(data, PointCloud):
        return _means_of_new(atlas, data.points)
    is_graph = is_sparse(partition.space) and not origin_of(result).is_sampled
    if origin_of(result).is_rips and not is_graph:
        own = partition.of_own(atlas.values)
    else:
        own = np.full((result.points, atlas.values.shape[1]), np.nan)
        own[partition.landmarks] = atlas.values
    means = np.empty((len(data) if isinstance(data, MetricData) else result.points, own.shape[1]))
    if len(atlas.rows) < len(means) and isinstance(data, PointCloud):
        means = _means_of_new(atlas, data.points)
    elif len(atlas.rows) < len(means) and isinstance(data, DistanceMatrix) and is_sparse(data):
        means = harmonic.extended(data.matrix, atlas.rows, own)
    elif isinstance(data, MetricData):
        aside = np.setdiff1d(np.arange(len(data)), atlas.rows, assume_unique=True)
        for start in range(0, len(aside), ROWS_AT_ONCE):
            part = aside[start : start + ROWS_AT_ONCE]
            means[part] = _means_of_new(atlas, distances(data, part))
    means[atlas.rows] = own
    return means


def _means_of_new(atlas: Atlas, points: np.ndarray) -> np.ndarray:
    """The landmarks' values, interpolated to new rows of the same form as the data's."""
    if not len(points):
        return atlas.values[:0]
    if atlas.has_phases and isinstance(atlas.carry, PhaseMap):
        angles = atlas.carry.angles(atlas.carry(points))
        return np.hstack([np.cos(angles), np.sin(angles)])
    if atlas.carry:
        points = atlas.carry(points)
    elif not isinstance(atlas.data, PointCloud):
        points = points[:, atlas.rows]
    return where_placed(partial(atlas.partition.of_new, values=atlas.values), points)


def _angles(means: np.ndarray, count: int) -> np.ndarray:
    cosines, sines = means[:, :count], means[:, count : 2 * count]
    angles = np.arctan2(sines, cosines) % math.tau
    angles[angles > math.tau - 1e-9] = 0.0
    return np.where(np.hypot(cosines, sines) >= LEAST_RESULTANT, angles, np.nan)


def _lines(means: np.ndarray) -> np.ndarray:
    """The (n, 3) mean lines: the leading axes of the mean projection matrices in the last nine columns."""
    spread, axes = np.linalg.eigh(np.nan_to_num(means[:, -9:]).reshape(-1, 3, 3))
    vectors = axes[:, :, 2] * np.where(axes[:, 2:, 2] < 0, -1, 1)
    return np.where(spread[:, 2:] - spread[:, 1:2] >= LEAST_RESULTANT, vectors, np.nan)
