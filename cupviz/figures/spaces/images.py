"""An image or a volume, with the part that has entered at a scale."""

import base64
import io
from collections.abc import Sequence

import numpy as np
from PIL import Image as Pillow

from cupviz.figures import style
from cupviz.figures.highlights import Highlight, cycle_highlight, highlights
from cupviz.figures.scene import Picture, Scene
from cupviz.figures.style import GREY, INK, Trace, broken, label, scatter
from cupviz.invariants.result import Result, ring_of
from cupviz.notation import number
from cupviz.spaces.image import Image, cells_in_a_pixel, corner_shape, pixel_scales

ENTERED = "#7fc9bd"  # no class has this colour
# Red, green, blue and opacity, of the earliest pixel and the latest. What is to come is clear, to suit any page.
ENTERED_SHADES = np.array([[52, 150, 140, 255], [160, 220, 209, 255]])
WAITING_SHADES = np.array([[138, 143, 156, 20], [138, 143, 156, 130]])
LEAST_SIDE = 600  # a viewer would blur a picture that it has to enlarge
MOST_MARKED = 20_000


def _corners(image: Image, simplices: np.ndarray) -> np.ndarray:
    """(simplices, vertices, axes) in pixels, x first. A simplex at a glued side is drawn whole, at the far one."""
    shape = corner_shape(image)
    places = np.stack(np.unravel_index(simplices, shape), axis=-1)
    wraps = np.ptp(places, axis=1, keepdims=True) > 1
    return (np.where(wraps & (places == 0), shape, places) / cells_in_a_pixel(image))[..., ::-1]


def _shaded(scales: np.ndarray, scale: float) -> Trace:
    """Sent as a PNG, which is far smaller than the numbers."""
    finite = scales[np.isfinite(scales)]
    shares = ((scales - finite.min()) / (np.ptp(finite) or 1.0)).clip(0, 1)
    steps = np.linspace(0, 1, 128)[:, None]
    palette = np.vstack([first + steps * (last - first) for first, last in (ENTERED_SHADES, WAITING_SHADES)])
    codes = (np.rint(127 * shares) + 128 * (scales > scale)).astype(np.uint8)
    picture = Pillow.fromarray(codes.repeat(times := max(1, LEAST_SIDE // max(codes.shape)), 0).repeat(times, 1))
    picture.putpalette(palette.astype(np.uint8).tobytes(), "RGBA")
    picture.save(file := io.BytesIO(), "PNG", compress_level=3)
    source, step = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}", 1 / times
    place = {"x0": step / 2, "y0": step / 2, "dx": step, "dy": step}
    return {"type": "image", "name": "pixels", "source": source, "hoverinfo": "skip", **place}


def _flat_mark(image: Image, mark: Highlight, is_cycle: bool) -> list[Trace]:
    corners, named = _corners(image, mark.simplices), {"name": mark.name, "showlegend": True}
    if not len(corners):
        return []
    if corners.shape[1] == 2:
        return [scatter(**broken(corners), line={"color": mark.colour, "width": 2 if is_cycle else 3.5}, **named)]
    # One triangle of a large image is too small to be seen.
    x, y = corners.mean(axis=1).T
    marker = {"color": mark.colour, "size": 11, "symbol": "diamond", "line": {"color": style.PAPER, "width": 1}}
    return [scatter(x=x, y=y, mode="markers", marker=marker, **named)]


def _flat(image: Image, scale: float, marked: list[Highlight], cycle: Highlight | None) -> style.Spec:
    traces = [_shaded(pixel_scales(image), scale)]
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


def _surface(has_entered: np.ndarray) -> np.ndarray:
    """(triangles, 3, 3): the faces between a voxel that has entered and one that has not."""
    triangles = []
    for axis in range(3):
        along, across = np.delete(np.eye(3), axis, axis=0)
        halves = np.array([[0 * along, along, along + across], [0 * along, along + across, across]])
        firsts = np.argwhere(np.diff(has_entered, axis=axis, prepend=False, append=False))
        triangles.append((firsts[:, None, None] + halves).reshape(-1, 3, 3))
    return np.concatenate(triangles)[..., ::-1]


def _turned(points: np.ndarray) -> np.ndarray:
    """The scene is first seen along y, from where a box would look flat."""
    cos, sin = np.cos(0.5), np.sin(0.5)
    return points @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _solid(image: Image, scale: float, marked: list[Highlight], cycle: Highlight | None) -> Scene:
    ends = np.argwhere(np.ones((2, 2, 2)))
    box = _turned(ends * image.values.shape[::-1])
    scene = Scene(box)
    scene.curves(box[np.argwhere(np.triu(np.abs(ends[:, None] - ends).sum(axis=2) == 1))], GREY, 2)
    scene.triangles(_turned(_surface(pixel_scales(image) <= scale)), ENTERED, 0.3 if marked else 1.0)
    for mark in ([cycle] if cycle else []) + marked:
        corners = _turned(_corners(image, mark.simplices))
        if corners.shape[1] == 2:
            scene.curves(corners, mark.colour, 6 if mark is cycle else 3, mark.name)
        elif mark is cycle:
            if corners.shape[1] == 3:  # that of degree 3 is the whole volume
                scene.triangles(corners, mark.colour, 0.5, mark.name)
        else:
            scene.points(corners.mean(axis=1), mark.colour, 5, mark.name)
    return scene


def telling_scale(result: Result, image: Image, scale: float) -> float:
    """A full image is blank, and a nearly full volume a box. Then take the last birth until half has entered."""
    scales, births = pixel_scales(image), ring_of(result).births
    if (scales <= scale).mean() < (1 if scales.ndim == 2 else 0.9):
        return scale
    return float(births[births <= np.median(scales)].max(initial=scales.min()))


def image_picture(result: Result, image: Image, scale: float, factors: Sequence[int]) -> Picture:
    marked, cycle = list(highlights(result, factors, scale, MOST_MARKED)), cycle_highlight(result, factors, scale)
    share = (pixel_scales(image) <= scale).mean()
    amount = f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.001), 0.999):.1%}"
    values = f"{number(0.0 - scale)} or more" if image.superlevel else f"{number(scale)} or less"
    caption = f"Green has entered: the values of {values}, which are {amount} of all."
    if marked:
        caption += " A cocycle is not 0 where it is marked in its colour."
    if image.values.ndim == 2:
        glued = " Sides with like arrows are glued." if any(image.periodic) else ""
        return Picture(_flat(image, scale, marked, cycle), caption + glued)
    scene = _solid(image, scale, marked, cycle)
    caption += " Opposite sides are glued." * all(image.periodic) + " It is thinned for drawing." * scene.is_thinned
    return Picture(scene.figure(), caption)
