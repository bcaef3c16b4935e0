import numpy as np
import pytest

import cupviz
from cupviz.spaces.catalogue import recipes
from cupviz.spaces.space import appearance_of


def crossings(curves):
    """How many pairs of straight pieces cross, seen from above."""
    pieces = np.stack([curves[:, :-1, :2], curves[:, 1:, :2]], axis=2).reshape(-1, 2, 2)
    along, to = pieces[:, 1] - pieces[:, 0], pieces[None] - pieces[:, None, :1]
    sides = (along[:, None, None, 0] * to[..., 1] - along[:, None, None, 1] * to[..., 0]).round(9)
    separates = sides.prod(axis=2) < 0
    return (separates & separates.T).sum() // 2


def drawing_of(*steps):
    return appearance_of(recipes.build(list(steps))).drawing


@pytest.mark.parametrize("count", [2, 3, 5, 12])
def test_the_circles_of_a_wedge_meet_only_at_one_point(count):
    drawing = drawing_of(
        *({"shape": "circle", "enters": float(12 - i), "coned": 20.0 if i % 2 else None} for i in range(count))
    )
    assert len(drawing.curves) == 3 * count and crossings(drawing.curves) == 0
    vertices, spots = drawing.all_vertices()
    assert all(np.ptp(spots[vertices == vertex], axis=0).max() < 1e-9 for vertex in set(vertices))


def test_the_count_of_crossings_sees_two_circles_that_overlap():
    circle = drawing_of({"shape": "circle"}).curves
    assert crossings(np.concatenate([circle, circle + np.array([0.5, 0.1, 0])])) == 2


def test_loops_keep_clear_of_a_sphere_wherever_it_stands_in_the_wedge():
    for place in range(4):
        drawing = drawing_of(*({"shape": "sphere" if i == place else "circle"} for i in range(4)))
        surface = drawing.patches.reshape(-1, 3)
        centre = (surface.min(axis=0) + surface.max(axis=0)) / 2
        assert crossings(drawing.curves) == 0 and np.linalg.norm(drawing.curves - centre, axis=-1).min() > 0.97


def test_the_wedges_among_the_examples():
    for name in ("wedge", "torus-and-wedge"):
        assert crossings(appearance_of(cupviz.example(name)).drawing.curves) == 0
