"""The space around points in R³, and the choice between the filtrations of a point cloud."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cupviz.errors import InputError
from cupviz.notation import counted
from cupviz.spaces.alpha import Alpha, alpha, alpha_layers, euclidean_cloud
from cupviz.spaces.curves import Curves, crossing_error, is_in_order, polygons, refined, ring_column
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.spaces.simplices import find_rows
from cupviz.spaces.space import Defaults, Space, described, description_of

FILTRATIONS = ("rips", "alpha", "complement")


class Complement(Space):
    """What `complement` returns. `balls` are around the points of `curves` if there are any, else of `cloud`."""

    _cloud: PointCloud
    curves: Curves | None
    balls: Alpha

    def __init__(self, cloud: PointCloud, curves: Curves | None, notes: tuple[str, ...]) -> None:
        centres = PointCloud(cloud.points if curves is None else curves.points)
        layers, resolution = alpha_layers(centres.points)
        if curves is not None:  # a curve is closed from the start
            steps = np.sort(np.column_stack([np.arange(len(centres)), curves.successors]), axis=1)
            if (edges := find_rows(steps, layers[1].simplices)).min() < 0:
                raise crossing_error(curves, int(edges.argmin()))
            layers[1].values[edges] = 0.0
        balls = Alpha(centres, layers, resolution)
        description = replace(description_of(cloud), notes=(*cloud.notes, *notes, *balls.notes))
        self._set(_cloud=cloud, curves=curves, balls=balls, _description=description, _defaults=Defaults(max_dim=2))

    @property
    def cloud(self) -> PointCloud:
        return described(self._cloud, title=self._description.title)

    @property
    def points(self) -> np.ndarray:
        return self._cloud.points

    def __repr__(self) -> str:
        rings = "" if self.curves is None else f" on {counted(len(self.curves.names), 'ring')}"
        return f"<Complement of {counted(len(self.cloud), 'point')}{rings}>"


def complement(points: ArrayLike | Space, rings: ArrayLike | str | None = None) -> Complement:
    """The space around growing balls at points in R³. Its products tell which rings of points are linked.

    It grows as the balls shrink, so its scale is minus their diameter.

    Args:
        points: An (n, 3) array, or a `PointCloud` of such points.
        rings: The name of each point's ring, or the heading of the column that holds them. A ring's points are then
            joined in order, and the last to the first. By default, a column headed "ring" is used if there is one.

    Returns:
        A space for `analyze`.

    Example:
        >>> first = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]]
        >>> second = [[1, 1, -1], [3, 1, -1], [3, 1, 1], [1, 1, 1]]
        >>> result = cupviz.analyze(cupviz.complement(first + second, rings=list("AAAABBBB")))
        >>> result.linking_numbers()
        [Link(first='A', second='B', number=-1, closed=0.0, joined=1.0)]
    """
    cloud = euclidean_cloud(points, "A complement", (3,))
    if rings is None and isinstance(points, Complement):
        return points
    if rings is not None and not isinstance(rings, str):
        return Complement(cloud, refined(polygons(cloud.points, np.asarray(rings))), ())
    if (column := ring_column(cloud, rings)) is None:
        if rings is not None:
            raise InputError(f"There is no column {rings!r:.40} beside the coordinates. Give a ring column's heading.")
        return Complement(cloud, None, ())
    heading, curves = f"column {column[0]!r:.40}", polygons(cloud.points, column[1])
    if rings is None and not is_in_order(curves):
        note = f"The rows do not seem to run along the rings of {heading}, so they were not joined."
        return Complement(cloud, None, (f"{note} To join them, name that column with rings (--rings).",))
    return Complement(cloud, refined(curves), (f"The points of each ring in {heading} were joined in their order.",))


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
