import numpy as np
import pytest

import cupviz
from cupviz.figures.spaces.complex_layout import layout_of


def laid_out(triangles):
    return layout_of(cupviz.Filtration((tuple(each), 0) for each in triangles.split()))


def test_a_ring_of_triangles_lies_flat_round_its_hole():
    layout = laid_out("ABE BCF CDG ADH BEF CFG DGH AEH")
    radii = np.linalg.norm(layout.places[:, :2] - 0.5, axis=1)
    assert layout.is_flat and sorted(radii) == pytest.approx([0.25] * 4 + [0.5**0.5] * 4)


@pytest.mark.parametrize("triangles", ["ABC BCD CDE ADE ABE", "ABC ABD ACD BCD", "ABC ABD ABE"])
def test_a_moebius_band_a_sphere_and_a_book_do_not(triangles):
    assert not laid_out(triangles).is_flat
