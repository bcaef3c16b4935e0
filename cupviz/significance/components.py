"""The components of a space at one scale, and the bars that belong to each."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cupviz.engine.cubical.cohomology import GridCohomology
from cupviz.invariants.result import Origin, Result, origin_of, ring_of
from cupviz.invariants.ring import Ring
from cupviz.spaces.metric import distances, is_sparse

# In metric data, a component without a bar is a clump of outliers unless it holds this share of the points: where
# no other has a bar, and where one has.
CLUSTER, RIVAL = 0.05, 0.25
PROBES = 1000


def spacing_of(ring: Ring) -> float:
    """The scale by which nine in ten of the points have been joined."""
    merges = ring.deaths[(ring.dims == 0) & np.isfinite(ring.deaths)]
    return float(np.quantile(merges, 0.9)) if len(merges) else 0.0


def _shares(origin: Origin, labels: np.ndarray) -> np.ndarray:
    """Each component's share of the data. Its share of the landmarks would favour the outliers."""
    landmarks, space = origin.landmark_points, origin.metric_data
    assert landmarks is not None and space is not None
    if origin.is_sampled and not is_sparse(space):
        probes = np.random.default_rng(0).choice(len(space), min(len(space), PROBES), replace=False)
        landmarks = landmarks[distances(space, probes, landmarks).argmin(axis=1)]
    return np.bincount(labels[landmarks]) / len(landmarks)


def bars_by_component(result: Result, bars: Sequence[int], scale: float) -> tuple[tuple[int, ...], ...]:
    """For each component that counts, those of `bars` that are born in it. It is () if a saved result cannot tell."""
    origin, ring = origin_of(result), ring_of(result)
    count = int(((ring.dims == 0) & (ring.births <= scale) & ((scale < ring.deaths) | np.isinf(ring.deaths))).sum())
    if count <= 1:
        return (tuple(bars),)
    if origin.cochains is None:
        return ()
    found: dict[int, list[int]] = {}
    if isinstance(cohomology := origin.cochains.cohomology, GridCohomology):
        own = cohomology.components(origin.cochains.birthplaces(bars), scale)
    elif bars or origin.is_noisy:
        edges = origin.cochains.simplices_at(1, min(scale, math.nextafter(math.inf, 0.0)))
        graph = sparse.coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(origin.points,) * 2)
        labels = connected_components(graph, directed=False)[1]
        own = labels[origin.cochains.birthplaces(bars)]
    for bar, label in zip(bars, own.tolist() if bars else [], strict=True):
        found.setdefault(label, []).append(bar)
    if origin.is_noisy:
        large = np.flatnonzero(_shares(origin, labels) >= (RIVAL if bars else CLUSTER)).tolist()
        count = max(1, len({*large, *found}))
    return (*map(tuple, found.values()), *[()] * (count - len(found)))
