"""A small volume as a solid in space."""

import numpy as np

from cupviz.figures.highlights import Highlight
from cupviz.figures.scene import Scene
from cupviz.figures.spaces.pixels import ENTERED, corner_places
from cupviz.figures.style import GREY
from cupviz.spaces.image import Image, pixel_scales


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
    """Turn points about z. The scene is first seen along y, from where a box would look flat."""
    cos, sin = np.cos(0.5), np.sin(0.5)
    return points @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def voxel_scene(image: Image, marked: list[Highlight], cycle: Highlight | None) -> Scene:
    """Draw the voxels that have entered as one solid, with the cocycles and the cycle."""
    ends = np.argwhere(np.ones((2, 2, 2)))
    box = _turned(ends * image.values.shape[::-1])
    scene = Scene(box)
    scene.curves(box[np.argwhere(np.triu(np.abs(ends[:, None] - ends).sum(axis=2) == 1))], GREY, 2)
    triangles, starts, stops = _surface(pixel_scales(image))
    scene.triangles(_turned(triangles), ENTERED, 0.3 if marked else 1.0, lifetime=(starts, stops))
    for mark in ([cycle] if cycle else []) + marked:
        corners = _turned(corner_places(image, mark.simplices))
        if corners.shape[1] == 2:
            scene.curves(corners, mark.colour, 6 if mark is cycle else 3, mark.name, lifetime=mark.lifetime)
        elif mark is cycle:
            scene.triangles(corners, mark.colour, 0.5, mark.name, mark.lifetime)
        else:
            scene.points(corners.mean(axis=1), mark.colour, 5, mark.name, lifetime=mark.lifetime)
    return scene
