"""The space around points in R³."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cupviz.errors import InputError
from cupviz.notation import counted
from cupviz.spaces.alpha import Alpha, alpha_layers
from cupviz.spaces.curves import Curves, crossing_error, is_in_order, polygons, refined, ring_column
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.simplices import find_rows
from cupviz.spaces.space import Defaults, Space, described, description_of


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


def complement_of(cloud: PointCloud, rings: ArrayLike | str | None) -> Complement:
    """The complement of a 3D cloud, or of the curves that `rings` makes of it: see `cupviz.complement`."""
    if rings is not None and not isinstance(rings, str):
        return Complement(cloud, refined(polygons(cloud.points, np.asarray(rings, object))), ())
    if (column := ring_column(cloud, rings)) is None:
        if rings is not None:
            raise InputError(f"There is no column {rings!r:.40} beside the coordinates. Give a ring column's heading.")
        return Complement(cloud, None, ())
    heading, curves = f"column {column[0]!r:.40}", polygons(cloud.points, column[1])
    if rings is None and not is_in_order(curves):
        note = f"The rows do not seem to run along the rings of {heading}, so they were not joined."
        return Complement(cloud, None, (f"{note} To join them, name that column with rings (--rings).",))
    return Complement(cloud, refined(curves), (f"The points of each ring in {heading} were joined in their order.",))
