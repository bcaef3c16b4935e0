"""The filtrations of points in the plane or in space, `alpha` and `complement`, and the choice among them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cupviz.analysis import as_space
from cupviz.errors import InputError
from cupviz.spaces.alpha import Alpha, alpha_layers
from cupviz.spaces.complement import Complement, complement_of
from cupviz.spaces.filtration import Filtration
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.spaces.space import Space

FILTRATIONS = ("rips", "alpha", "complement")
FARTHEST = 1e6  # times the usual distance from the middle. Qhull would not see the other points


def alpha(points: Space | ArrayLike | Any) -> Filtration:
    """The alpha filtration: the union of balls around all the points. Its scale is their diameter.

    Args:
        points: An (n, 2) or (n, 3) array, or such points as a `PointCloud`, a DataFrame or a file.

    Returns:
        A `Filtration` whose vertices are the rows of the points.

    Example:
        >>> cupviz.analyze(cupviz.alpha([[0, 0], [3, 0], [3, 4], [0, 4]])).barcode[1]
        array([[4., 5.]])
    """
    cloud = _euclidean_cloud(points, "An alpha filtration", (1, 2, 3))
    return Alpha(cloud, *alpha_layers(cloud.points))


def complement(points: Space | ArrayLike | Any, rings: ArrayLike | str | None = None) -> Complement:
    """The space around growing balls at points in R³. Its products tell which rings of points are linked.

    It grows as the balls shrink, so its scale is minus their diameter.

    Args:
        points: An (n, 3) array, or such points as a `PointCloud`, a DataFrame or a file.
        rings: The name of each point's ring, or the heading of the column that holds them. A ring's points are then
            joined in order, and the last to the first. By default, a column headed "ring" is used if there is one.

    Returns:
        A space for `analyze`.

    Example:
        >>> first = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]]
        >>> second = [[1, 1, -1], [3, 1, -1], [3, 1, 1], [1, 1, 1]]
        >>> result = cupviz.analyze(cupviz.complement(first + second, rings=list("AAAABBBB")))
        >>> result.linking_numbers()
        [LinkedPair(first='A', second='B', number=-1, closed=0.0, joined=1.0)]
    """
    cloud = _euclidean_cloud(points, "A complement", (3,))
    if rings is None and isinstance(points, Complement):
        return points
    return complement_of(cloud, rings)


def _euclidean_cloud(points: Space | ArrayLike | Any, purpose: str, dimensions: Sequence[int]) -> PointCloud:
    """The cloud of some data, of an alpha filtration or of a complement, checked for use with balls."""
    cloud = getattr(space := as_space(points), "cloud", space)
    if not isinstance(cloud, PointCloud):
        raise InputError(
            f"{purpose} needs the coordinates of points. Read a mesh or a table with the kind points.", "filtration"
        )
    if cloud.box is not None:
        raise InputError(f"{purpose} does not support a periodic box. Use Rips, or leave the box out.", "filtration")
    if cloud.metric != "euclidean":
        raise InputError(f"{purpose} needs the Euclidean metric, not {cloud.metric}. Use Rips.", "filtration")
    if (dimension := cloud.points.shape[1]) not in dimensions:
        raise InputError(
            f"{purpose} needs points with {'at most ' * (len(dimensions) > 1)}3 coordinates, and these have "
            f"{dimension}. Choose three columns, or use Rips.",
            "filtration",
        )
    away = np.abs(cloud.points - np.median(cloud.points, axis=0)).max(axis=1)
    if away.any() and away.max() > FARTHEST * np.median(away[away > 0]):
        raise InputError(
            f"Point {away.argmax() + 1:,} is over {FARTHEST:,.0f} times as far away as most others, so they cannot be "
            "triangulated together. Remove it, or use Rips.",
            "filtration",
        )
    return cloud


def filtration_of(space: Space) -> str:
    """The space's name in `FILTRATIONS`, or "" unless it is made from the coordinates of points."""
    kinds = zip(FILTRATIONS, (PointCloud, Alpha, Complement), strict=True)
    return next((name for name, kind in kinds if isinstance(space, kind)), "")


def filtrations_for(space: Space) -> tuple[str, ...]:
    """Those of `FILTRATIONS` that can be built on the space's points."""
    cloud = getattr(space, "cloud", space)
    if not isinstance(cloud, PointCloud) or cloud.box is not None or cloud.metric != "euclidean":
        return FILTRATIONS[:1]
    return FILTRATIONS[: {2: 2, 3: 3}.get(cloud.points.shape[1], 1)]


def with_filtration(space: Space, name: str) -> Space:
    """The filtration of that name on the space's points."""
    if name == filtration_of(space) or (name == "rips" and isinstance(space, MetricData)):
        return space
    if name != "rips":
        return alpha(space) if name == "alpha" else complement(space)
    if not isinstance(space, Alpha | Complement):
        raise InputError("A Rips filtration needs points or distances, and this is a filtration already.", "filtration")
    return space.cloud
