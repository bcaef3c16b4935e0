"""An image or a volume, with the part that has entered at a scale."""

from collections.abc import Sequence

import numpy as np

from cupviz.figures import style
from cupviz.figures.animation import Animation, during, linear
from cupviz.figures.highlights import Highlight, cycle_highlight, highlights
from cupviz.figures.scene import Scene
from cupviz.figures.style import GREY, INK, Trace, broken, label, scatter
from cupviz.invariants.result import Result, ring_of
from cupviz.notation import number
from cupviz.spaces.image import Image, cells_in_a_pixel, corner_shape, pixel_scales

ENTERED = "#7fc9bd"  # no class has this colour
MOST_PIXELS, MOST_VOXELS = 256, 24  # along a side of the picture
MOST_MARKED = 20_000


def _corners(image: Image, simplices: np.ndarray) -> np.ndarray:
    """(simplices, vertices, axes) in pixels, x first. A simplex at a glued side is drawn whole, at the far one."""
    shape = corner_shape(image)
    places = np.stack(np.unravel_index(simplices, shape), axis=-1)
    wraps = np.ptp(places, axis=1, keepdims=True) > 1
    return (np.where(wraps & (places == 0), shape, places) / cells_in_a_pixel(image))[..., ::-1]


def _shaded(scales: np.ndarray) -> list[Trace]:
    """Return the pixels in grey, and a green layer over those that have entered."""
    step = -(-max(scales.shape) // MOST_PIXELS)
    finite = scales[np.isfinite(scales)]
    cells = {"type": "heatmap", "z": scales[::step, ::step], "showscale": False, "hoverinfo": "skip"}
    cells |= {"x0": step / 2, "y0": step / 2, "dx": step, "dy": step}
    grey = {"name": "pixels", "colorscale": [[0, style.tint(GREY, 0.1)], [1, style.tint(GREY, 0.5)]]}
    green = {"name": "entered", "colorscale": [[0, style.tint(ENTERED, 0.85)], [1, style.tint(ENTERED, 0)]]}
    sharp = linear({"zmin": (0, 1), "zmax": (1e-9 * (np.abs(finite).max() or 1.0), 1)})
    return [cells | grey, cells | green | sharp]


def _flat_mark(image: Image, mark: Highlight, is_cycle: bool) -> list[Trace]:
    corners, named = _corners(image, mark.simplices), {"name": mark.name, "showlegend": True}
    if not len(corners):
        return []
    named |= during(*mark.lifetime)
    if corners.shape[1] == 2:
        return [scatter(**broken(corners), line={"color": mark.colour, "width": 2 if is_cycle else 3.5}, **named)]
    # One triangle of a large image is too small to be seen.
    x, y = corners.mean(axis=1).T
    marker = {"color": mark.colour, "size": 11, "symbol": "diamond", "line": {"color": style.PAPER, "width": 1}}
    return [scatter(x=x, y=y, mode="markers", marker=marker, **named)]


def _flat(image: Image, marked: list[Highlight], cycle: Highlight | None) -> style.Spec:
    traces = _shaded(pixel_scales(image))
    if cycle and cycle.simplices.shape[1] == 2:  # that of a void is the whole image
        traces += _flat_mark(image, cycle, True)
    traces += [trace for mark in marked for trace in _flat_mark(image, mark, False)]
    (height, width), arrows = image.values.shape, []
    if image.periodic[0]:
        arrows += [label(width / 2, y, "▶", 13, INK, yshift=shift) for y, shift in ((0, 9), (height, -9))]
    if image.periodic[1]:
        arrows += [label(x, height / 2, "▲<br>▲", 11, INK, xshift=shift) for x, shift in ((0, -10), (width, 10))]
    rim, hidden = 0.01 * max(width, height), {"visible": False, "constrain": "domain"}
    return style.figure(
        traces,
        420,
        annotations=arrows,
        xaxis=hidden | {"range": [-rim, width + rim]},
        yaxis=hidden | {"range": [height + rim, -rim], "scaleanchor": "x"},
        legend=style.LEGEND | {"x": 0, "y": 1, "xanchor": "left", "yanchor": "top"},
        margin=dict.fromkeys("lrtb", 16 if arrows else 0),
    )


def _surface(scales: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the faces between voxels as triangles (n, 3, 3), with the scales at which their two sides enter."""
    triangles, sides = [], []
    for axis in range(3):
        along, across = np.delete(np.eye(3), axis, axis=0)
        halves = np.array([[0 * along, along, along + across], [0 * along, along + across, across]])
        padded = np.pad(scales, [(k == axis,) * 2 for k in range(3)] + np.zeros((3, 2), int), constant_values=np.inf)
        pairs = np.stack([np.delete(padded, end, axis) for end in (0, -1)])
        firsts = np.argwhere(differ := pairs[0] != pairs[1])
        triangles.append((firsts[:, None, None] + halves).reshape(-1, 3, 3))
        sides.append(np.sort(pairs[:, differ], axis=0).repeat(2, axis=1))
    starts, ends = np.hstack(sides)
    return np.concatenate(triangles)[..., ::-1], starts, ends


def _turned(points: np.ndarray) -> np.ndarray:
    """The scene is first seen along y, from where a box would look flat."""
    cos, sin = np.cos(0.5), np.sin(0.5)
    return points @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _solid(image: Image, marked: list[Highlight], cycle: Highlight | None) -> Scene:
    ends = np.argwhere(np.ones((2, 2, 2)))
    box = _turned(ends * image.values.shape[::-1])
    scene = Scene(box)
    scene.curves(box[np.argwhere(np.triu(np.abs(ends[:, None] - ends).sum(axis=2) == 1))], GREY, 2)
    step = -(-max(image.values.shape) // MOST_VOXELS)
    triangles, starts, stops = _surface(pixel_scales(image)[::step, ::step, ::step])
    scene.triangles(_turned(step * triangles), ENTERED, 0.3 if marked else 1.0, lifetime=(starts, stops))
    scene.is_thinned |= step > 1
    for mark in ([cycle] if cycle else []) + marked:
        corners = _turned(_corners(image, mark.simplices))
        if corners.shape[1] == 2:
            scene.curves(corners, mark.colour, 6 if mark is cycle else 3, mark.name, lifetime=mark.lifetime)
        elif mark is cycle:
            if corners.shape[1] == 3:  # that of degree 3 is the whole volume
                scene.triangles(corners, mark.colour, 0.5, mark.name, mark.lifetime)
        else:
            scene.points(corners.mean(axis=1), mark.colour, 5, mark.name, lifetime=mark.lifetime)
    return scene


def telling_scale(result: Result, image: Image, scale: float) -> float:
    """A full image is blank, and a nearly full volume a box. Then take the last birth until half has entered."""
    scales, births = pixel_scales(image), ring_of(result).births
    if (scales <= scale).mean() < (1 if scales.ndim == 2 else 0.9):
        return scale
    return float(births[births <= np.median(scales)].max(initial=scales.min()))


def image_picture(result: Result, image: Image, factors: Sequence[int]) -> Animation:
    """Draw an image or a volume, with the part that has entered and the cocycles of `factors`."""
    marked, cycle = list(highlights(result, factors, most=MOST_MARKED)), cycle_highlight(result, factors)
    if image.values.ndim == 2:
        figure, notes = _flat(image, marked, cycle), " Sides with like arrows are glued." * any(image.periodic)
    else:
        figure = (scene := _solid(image, marked, cycle)).figure()
        notes = " Opposite sides are glued." * all(image.periodic) + " It is thinned for drawing." * scene.is_thinned

    def caption(scale: float) -> str:
        share = (pixel_scales(image) <= scale).mean()
        amount = f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.001), 0.999):.1%}"
        values = f"{number(0.0 - scale)} or more" if image.superlevel else f"{number(scale)} or less"
        said = f"Green has entered: the values of {values}, which are {amount} of all."
        if any(each.count_at(scale) for each in marked):
            said += " A cocycle is not 0 where it is marked in its colour."
        return said + notes

    return Animation(figure, caption)
