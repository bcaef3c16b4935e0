"""Places for the vertices of a small complex that comes without any."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import depth_first_order, shortest_path
from scipy.spatial.distance import cdist, pdist

from cupviz.spaces.drawing import EYE, UP, Drawing
from cupviz.spaces.filtration import Filtration, listed, skeleton

MOST_VERTICES, MOST_CORNERS, MOST_FLAT_EDGES = 150, 12, 400
ROUNDS = 200


class Layout(NamedTuple):
    drawing: Drawing
    places: np.ndarray  # (vertices, 3)
    is_flat: bool  # then it lies in the unit square


_known: WeakKeyDictionary[Filtration, Layout] = WeakKeyDictionary()


def _spread(hops: np.ndarray, dim: int) -> np.ndarray:
    """Points about as far apart as the paths between them are long, by stress majorisation; widest axis first."""
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)

    def relaxed(seed: int) -> np.ndarray:
        places = np.random.default_rng(seed).normal(size=(len(hops), dim))
        for _ in range(ROUNDS):
            pulls = weights * hops / np.maximum(cdist(places, places), 1e-9)
            places = inverse @ (pulls.sum(axis=1)[:, None] * places - pulls @ places)
        return places

    best = min(map(relaxed, range(5)), key=lambda places: (weights * (cdist(places, places) - hops) ** 2).sum())
    return best @ np.linalg.eigh(best.T @ best)[1][:, ::-1]


def _tutte_layouts(adjacent: np.ndarray, sides: Counter[tuple[int, ...]]) -> Iterator[np.ndarray]:
    """Yields (n, 2) places with the first loop of the boundary on a circle, and each other vertex at the mean of its
    neighbours (Tutte's embedding), unless that crowds them. `sides` counts the triangles at each edge."""
    boundary = np.zeros(adjacent.shape, bool)
    for side, count in sides.items():
        boundary[side] = count == 1
    if not boundary.any():
        return
    loop = depth_first_order(boundary, boundary.any(axis=1).argmax(), directed=False, return_predecessors=False)
    angles = 0.75 * np.pi - 2 * np.pi * np.arange(len(loop)) / len(loop)
    equations, fixed = np.diag(adjacent.sum(axis=1)) - adjacent, np.zeros((len(adjacent), 2))
    equations[loop], fixed[loop] = np.eye(len(adjacent))[loop], np.column_stack([np.cos(angles), np.sin(angles)])
    places = np.linalg.lstsq(equations, fixed)[0]
    if pdist(places).min() > 0.15:
        yield places


def _is_embedded(places: np.ndarray, edges: np.ndarray, triangles: np.ndarray) -> bool:
    """Whether, in the plane, no edges cross and no vertex lies inside a triangle."""

    def sides(lines: np.ndarray) -> np.ndarray:
        along, to = places[lines[:, 1]] - places[lines[:, 0]], places - places[lines[:, :1]]
        return np.sign((along[:, :1] * to[..., 1] - along[:, 1:] * to[..., 0]).round(9))

    separates = sides(edges)[:, edges].prod(axis=2) < 0
    turns = np.array([sides(triangles[:, pair]) for pair in ((0, 1), (1, 2), (2, 0))]).sum(axis=0)
    return not (separates & separates.T).any() and not (np.abs(turns) == 3).any()


def _laid_out(space: Filtration) -> Layout:
    vertices, edges, triangles = (layer.simplices for layer in skeleton(listed(space), 2))
    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(len(space.vertices),) * 2)
    hops = shortest_path(graph.tocsr(), directed=False, unweighted=True)
    hops = np.minimum(hops, hops[np.isfinite(hops)].max() + 1)
    sides = Counter[tuple[int, ...]](side for triangle in triangles.tolist() for side in combinations(triangle, 2))
    candidates = [_spread(hops, 2), *_tutte_layouts(hops == 1, sides)] if len(edges) <= MOST_FLAT_EDGES else []
    embedded = [places for places in candidates if _is_embedded(places, edges, triangles)]
    if embedded:
        places = embedded[0]
        centred = places - (places.min(axis=0) + places.max(axis=0)) / 2
        places = np.pad(0.5 + centred / (np.ptp(places, axis=0).max() or 1.0), ((0, 0), (0, 1)))
    else:
        places = _spread(hops, 3) @ np.array([np.cross(UP, EYE), UP, EYE])
    loose = edges[[tuple(edge) not in sides for edge in edges.tolist()]]
    parts = triangles, loose, vertices[~np.isin(vertices[:, 0], edges)]
    return Layout(Drawing.together([Drawing.of(rows, places[rows]) for rows in parts]), places, bool(embedded))


def layout_of(space: Filtration) -> Layout | None:
    """Place the vertices of a small complex. Return None if the picture would be a tangle."""
    if len(space.vertices) > MOST_VERTICES or space.dimension >= MOST_CORNERS:
        return None
    if space not in _known:
        _known[space] = _laid_out(space)
    return _known[space]
