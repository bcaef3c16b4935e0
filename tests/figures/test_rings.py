"""The picture of a complement, and of a periodic box."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import cupviz
from cupviz.figures.style import class_colour


def places(trace):
    return np.array([trace.x, trace.y, trace.z], float).T


def solid_meshes(figure):
    return [trace for trace in figure.data if trace.type == "mesh3d" and trace.opacity == 1]


@pytest.mark.parametrize("diameter", [0.1, 0.4])
def test_a_ring_is_as_thick_as_the_scale_says_in_its_class_colour(diameter):
    figure = cupviz.figures.space(cupviz.analyze(cupviz.example("hopf-link")), -diameter)
    tubes, cores = solid_meshes(figure), [trace for trace in figure.data if trace.name]
    assert [tube.color for tube in tubes] == [class_colour("α"), class_colour("β")]
    for tube, core in zip(tubes, cores, strict=True):
        centres = places(core)[:-1]
        unit = np.ptp(centres[:, 0]) / 2  # the ring's radius is 1
        assert np.allclose(KDTree(centres).query(places(tube))[0] / unit, diameter / 2, rtol=0.01)


@pytest.mark.slow
def test_every_product_of_a_tangle_lights_two_linked_rings():
    result = cupviz.analyze(cupviz.example("tangle", rings=7, count=24))
    linked, table = {frozenset(link[:2]) for link in result.linking_numbers()}, result.multiplication_table(-0.01)
    products = [pair for pair in table if table[pair]]
    assert len(products) > 4
    for pair in products:
        figure = cupviz.figures.space(result, -0.01, pair)
        assert len(solid_meshes(figure)) == 2
        assert frozenset(trace.name[5] for trace in figure.data if (trace.name or "").startswith("ring")) in linked


def test_no_edge_is_drawn_across_a_periodic_box():
    sheet = np.indices((8, 8, 1)).reshape(3, -1).T
    figure = cupviz.figures.space(cupviz.analyze(cupviz.PointCloud(sheet, box=[8, 8, 8])), 1)
    (edges,) = (places(trace).reshape(-1, 3, 3) for trace in figure.data if trace.mode == "lines")
    assert len(edges) == 128 and np.allclose(np.linalg.norm(edges[:, 0] - edges[:, 1], axis=1), 1 / 7, atol=1e-4)
