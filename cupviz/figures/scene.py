"""Points, curves and patches as traces, in space or on a flat square."""

from typing import Any

import numpy as np

from cupviz.figures import style
from cupviz.figures.animation import Lifetime, during, linear
from cupviz.figures.style import GREY, INK, Spec, Trace, broken, label, scatter
from cupviz.spaces.drawing import EYE, UP

MOST_TRIANGLES = 40_000
DISTANCE = 4.2
LIGHT: Trace = {
    "flatshading": True,
    "lighting": {"ambient": 0.62, "diffuse": 0.55, "specular": 0.05, "facenormalsepsilon": 1e-18},
    "lightposition": {"x": 3000, "y": 5000, "z": 10_000},
}


def _ever_shown(parts: np.ndarray, lifetime: Lifetime | None) -> tuple[np.ndarray, np.ndarray | None]:
    """Return the parts whose lifetime is not empty, and those lifetimes as (2, parts)."""
    if lifetime is None:
        return parts, None
    ends = np.array([np.broadcast_to(end, len(parts)) for end in lifetime], float)
    return parts[ends[0] < ends[1]], ends[:, ends[0] < ends[1]]


def _rule(lifetimes: np.ndarray | None) -> Trace:
    if lifetimes is None:
        return {}
    return during(*(lifetimes if (lifetimes != lifetimes[:, :1]).any() else lifetimes[:, 0]))


class Scene:
    """Collects traces. Everything is given in three coordinates; a flat scene drops the last.

    A `lifetime` gives the scales at which each point, curve or triangle is shown: see `animation.during`.
    """

    def __init__(self, bounds: np.ndarray, flat: bool = False, margin: float = 0.0) -> None:
        """The view fits the (n, 3) `bounds`, and nothing within `margin` of them is cut off."""
        self._bounds, self._low, self._high, self._flat = bounds, bounds.min(axis=0), bounds.max(axis=0), flat
        self._centre, self._size = (self._low + self._high) / 2, float((self._high - self._low).max()) or 1.0
        self.traces: list[Trace] = []
        self.is_thinned, self._margin = False, margin
        self._names: list[Trace] = []

    def _place(self, points: np.ndarray) -> np.ndarray:
        return points if self._flat else (points - self._centre) / self._size

    def _add(self, coordinates: dict[str, np.ndarray], name: str, **fields: Any) -> None:
        kind = {"type": "scatter" if self._flat else "scatter3d", "name": name, "showlegend": bool(name)}
        self.traces.append(scatter(**coordinates, **fields) | kind)

    def points(
        self,
        points: np.ndarray,
        colour: str,
        size: float,
        name: str = "",
        opacity: float = 1.0,
        lifetime: Lifetime | None = None,
    ) -> None:
        """Add points (n, 3)."""
        points, lifetimes = _ever_shown(points, lifetime)
        if len(points):
            coordinates = dict(zip("xy" if self._flat else "xyz", self._place(points).T.round(6), strict=False))
            marker = {"color": colour, "size": size * (1 + self._flat), "opacity": opacity}
            self._add(coordinates, name, mode="markers", marker=marker, **_rule(lifetimes))

    def painted(self, points: np.ndarray, marker: Trace) -> None:
        """Add points (n, 3) in space, each with a colour of its own."""
        self._add(dict(zip("xyz", self._place(points).T.round(6), strict=True)), "", mode="markers", marker=marker)

    def names(self, points: np.ndarray, texts: list[str], entries: np.ndarray) -> None:
        """Add users' text, each on a small plate that is grey until the scale in `entries`."""
        for (x, y, z), text, entry in zip(self._place(points).tolist(), texts, entries.tolist(), strict=True):
            for colour, rule in ((GREY, during(-np.inf, entry)), (INK, during(entry, np.inf))):
                plate = {"bgcolor": style.PAPER, "bordercolor": colour, "borderpad": 2}
                plate |= {} if self._flat else {"z": z}
                self._names.append(label(x, y, style.literal(text), 13, colour, **plate, **rule))

    def curves(
        self,
        curves: np.ndarray,
        colour: str,
        width: float,
        name: str = "",
        opacity: float = 1.0,
        lifetime: Lifetime | None = None,
    ) -> None:
        """Add curves (n, points of each, 3)."""
        curves, lifetimes = _ever_shown(curves, lifetime)
        if len(curves):
            line = {"color": colour, "width": width * (0.6 if self._flat else 1)}
            extras = _rule(lifetimes) | ({"zorder": 1} if self._flat and name else {})
            self._add(broken(self._place(curves), 2 if self._flat else 3), name, line=line, opacity=opacity, **extras)

    def triangles(
        self, corners: np.ndarray, colour: str, opacity: float, name: str = "", lifetime: Lifetime | None = None
    ) -> None:
        """Add triangles (n, 3 corners, 3)."""
        corners, lifetimes = _ever_shown(corners, lifetime)
        if not len(corners):
            return
        if self._flat:
            # A named patch lies under the curves, which must be seen to cross on it.
            outline = {"line": {"color": style.PAPER, "width": 1}} if name else {"mode": "none"}
            fill = {"fill": "toself", "fillcolor": style.tint(colour, opacity)}
            self._add(broken(corners[:, [0, 1, 2, 0]]), name, **fill, **outline, **_rule(lifetimes))
            if name:  # Plotly's own key for an outlined patch looks like a line
                self.traces[-1]["showlegend"] = False
                rule = {} if lifetimes is None else during(lifetimes[0].min(), lifetimes[1].max())
                self.traces.append(style.legend_key(name, {"symbol": "square", "color": fill["fillcolor"]}) | rule)
            return
        # Corners in one cell of a grid become one vertex, so a coarse grid thins a large mesh.
        self.is_thinned |= (is_large := len(corners) > MOST_TRIANGLES)
        points, cells = self._place(corners.reshape(-1, 3)), 70 if is_large else 100_000
        codes = np.rint(points * cells).astype(np.int64) @ (4 * cells) ** np.arange(3)
        _, vertex, uses = np.unique(codes, return_inverse=True, return_counts=True)
        x, y, z = ((np.bincount(vertex, column) / uses).round(4) for column in points.T)
        faces = vertex.reshape(-1, 3).astype(np.int32)
        if not (has_area := (faces != np.roll(faces, 1, axis=1)).all(axis=1)).any():
            return
        i, j, k = faces[has_area].T
        mesh = {"type": "mesh3d", "x": x, "y": y, "z": z, "i": i, "j": j, "k": k, "color": colour, "opacity": opacity}
        mesh |= _rule(None if lifetimes is None else lifetimes[:, has_area])
        self.traces.append(mesh | LIGHT | {"name": name, "showlegend": bool(name), "hoverinfo": "skip"})

    def growing(
        self, centres: np.ndarray, offsets: np.ndarray, triangles: np.ndarray, colour: str, opacity: float, end: float
    ) -> None:
        """Add a surface of diameter −scale, from (n, 3) centres along unit offsets, until the scale `end`."""
        slopes = (offsets.T / (-2 * self._size)).round(4 + int(np.log10(self._size)))
        pairs = zip(self._place(centres).T.round(4), slopes, strict=True)
        mesh = {"type": "mesh3d", "color": colour, "opacity": opacity, **dict(zip("ijk", triangles.T, strict=True))}
        rules = linear(dict(zip("xyz", pairs, strict=True))) | during(-np.inf, end)
        self.traces.append(mesh | LIGHT | {"flatshading": False, "hoverinfo": "skip"} | rules)

    def figure(self, twisted: bool = False, is_glued: bool = True) -> Spec:
        legend = style.LEGEND | {"x": 0.5, "y": 1, "xanchor": "center", "yanchor": "bottom"}
        legend |= {"itemsizing": "constant", "traceorder": "normal", "orientation": "h"}
        layout: Trace = {"margin": dict.fromkeys("lrb", 0) | {"t": 24}, "legend": legend, "showlegend": True}
        if self._flat:
            hidden = {"visible": False, "range": [-0.08, 1.08], "fixedrange": True, "constrain": "domain"}
            arrows = [label(0.5, y, "▶", 15, INK, yshift=shift) for y, shift in ((0, -11), (1, 11))]
            arrows += [
                label(0, 0.5, "▲<br>▲", 13, INK, xshift=-11),
                label(1, 0.5, "▼<br>▼" if twisted else "▲<br>▲", 13, INK, xshift=11),
            ]
            xaxis = hidden if is_glued else hidden | {"constrain": "range"}  # so that names have room at the sides
            layout |= {"xaxis": xaxis, "yaxis": hidden | {"scaleanchor": "x"}}
            return style.figure(self.traces, 420, annotations=arrows if is_glued else self._names, **layout)
        sides = np.maximum((self._high - self._low) / self._size, 0.02) + 0.02 + 2 * self._margin / self._size
        # From this far, Plotly's camera sees about 1.7 up and down from the centre. What is nearer looks larger.
        bounds = self._place(self._bounds)
        heights, nearness = np.abs(bounds @ UP), bounds @ EYE
        zoom = 1 / max(1 / 6, heights.max() / 1.33, (heights / 1.62 + nearness / DISTANCE).max())
        scene: Trace = {
            **{
                f"{name}axis": {"visible": False, "range": [-side / 2, side / 2], "showspikes": False}
                for name, side in zip("xyz", sides, strict=True)
            },
            "aspectmode": "manual",
            "aspectratio": dict(zip("xyz", zoom * sides, strict=True)),
            "hovermode": False,
            "camera": {"eye": dict(zip("xyz", DISTANCE * EYE, strict=True))},
            "dragmode": "orbit",
            "annotations": self._names,
        }
        if self._margin:  # for chart.js, which fits a narrow scene to its width
            scene["xaxis"]["tickvals"] = [sign * (sides[0] / 2 - self._margin / self._size) for sign in (-1, 1)]
        anchor = scatter(type="scatter3d", x=[0], y=[0], z=[0], mode="markers", marker={"color": GREY, "opacity": 0})
        return style.figure([*self.traces, anchor], 420, scene=scene, **layout)  # the anchor keeps an empty scene alive
