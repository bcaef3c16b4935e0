"""Images, against GUDHI's cubical complexes and against shapes whose rings are known."""

import pickle
from itertools import product

import gudhi
import numpy as np
import pytest

import cupviz
from cupviz import limits

SHAPES = [(1,), (2,), (12,), (1, 1), (1, 6), (2, 5), (9, 7), (1, 4, 3), (2, 2, 2), (5, 4, 6)]


def cubical_bars(values, periodic, field):
    # GUDHI needs two cells round a glued axis, and doubling each changes no sublevel set.
    for axis in np.flatnonzero(np.logical_and(periodic, np.equal(values.shape, 1))):
        values = values.repeat(2, axis)
    complex_ = gudhi.PeriodicCubicalComplex(top_dimensional_cells=values, periodic_dimensions=list(periodic))
    return sorted((dim, *ends) for dim, ends in complex_.persistence(field) if ends[0] < ends[1])


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_bars_are_those_of_the_cubical_complex(shape):
    random = np.random.default_rng(sum(shape))
    for periodic, is_high in product(product([False, True], repeat=len(shape)), [False, True]):
        values = random.normal(size=shape).round(random.choice([0, 3]))
        values[(random.random(shape) < 0.1) & (np.arange(values.size).reshape(shape) > 0)] = np.inf
        result = cupviz.analyze(cupviz.Image(values, is_high, periodic), field=(field := int(random.choice([2, 3]))))
        scales = np.where(np.isinf(values), np.inf, -values if is_high else values)
        assert sorted((bar.dim, bar.birth, bar.death) for bar in result.bars) == cubical_bars(scales, periodic, field)


def test_a_sheet_has_the_product_that_rods_and_a_bubble_lack():
    sheet, rods = np.full((2, 7, 7, 7), np.inf)
    sheet[0] = rods[0, 0] = rods[0, :, 0] = rods[1, 1, 1] = rods[2:5, 2:5, 2:5] = 0
    rods[3, 3, 3] = np.inf
    results = [cupviz.analyze(cupviz.Image(values, periodic=True)) for values in (sheet, rods)]
    assert [result.betti_numbers(0) for result in results] == [[1, 2, 1, 0]] * 2
    assert [result.function(0, 0) for result in results] == [2, 1]


def test_a_mask_keeps_pixels_out_and_the_callers_array_is_left_alone():
    values = np.ma.masked_equal([[1.0, 1, 1], [1, 5, 1], [1, 1, 1]], 5)
    image = pickle.loads(pickle.dumps(cupviz.Image(values, superlevel=True)))
    assert cupviz.analyze(image).barcode[1].tolist() == [[-1, np.inf]]
    assert values.data[1, 1] == 5 and values.flags.writeable and not image.values.flags.writeable


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        (np.ones((1, 1, 1, 1)), {}, "2D or 3D"),
        ([[]], {}, "not empty"),
        ([[1], [1, 2]], {}, "equally long"),
        ([["a"]], {}, "real numbers"),
        ([[1, -np.inf]], {}, "row 1, column 2 is -inf"),
        ([[np.inf]], {}, "nothing ever enters"),
        ([[1]], {"periodic": [True]}, "each of the 2 axes"),
        ([[1]], {"periodic": (0, 1)}, "True or False"),
        ([[1]], {"superlevel": "no"}, "True or False"),
        (np.broadcast_to(0, (10**5, 10**5)), {}, "past the limit"),
        (np.broadcast_to(0, (1, 4096, 4096)), {}, "past the limit"),
    ],
)
def test_refusals(values, options, words):
    with pytest.raises(cupviz.InputError, match=words):
        cupviz.Image(values, **options)


def test_too_much_noise_gets_a_way_out_that_an_image_has(monkeypatch):
    monkeypatch.setattr(limits, "WORKING_BYTES", 0)
    with pytest.raises(cupviz.InputError, match="Smooth the image"):
        cupviz.analyze(cupviz.Image(np.ones((3, 3, 3)), periodic=True))


def test_the_figure_shows_the_pixels_that_have_entered_and_a_cycle_round_the_hole():
    values = np.full((3, 5), 9)
    values[:, :3], values[1, 1] = 1, 5
    _, entered, cycle, _ = cupviz.figures.space(cupviz.analyze(cupviz.Image(values)), 2, ["α"]).data
    assert np.array_equal(entered.z <= entered.zmin, values <= 2) and entered.zmax < 2.001
    assert {(x, y) for x, y in zip(cycle.x, cycle.y, strict=True) if x == x} == set(product([1, 2], [1, 2]))


def test_the_first_picture_of_a_periodic_cell_is_not_the_full_one():
    assert "values of 6 or less" in cupviz.figures.space(cupviz.analyze(cupviz.example("periodic-cell"))).to_json()


def test_a_loop_through_a_glued_side_is_drawn_inside_the_cell():
    result = cupviz.analyze(cupviz.Image([[9] * 5, [1] * 5, [9] * 5], periodic=[False, True]))
    cycle = cupviz.figures.space(result, 1, ["α"]).data[2]
    steps = np.reshape(cycle.x, (-1, 3))[:, :2]
    assert sorted(map(sorted, steps.tolist())) == [[x, x + 1] for x in range(5)]
