"""Images, against GUDHI's cubical complexes and against shapes whose rings are known."""

import pickle
from itertools import product

import gudhi
import numpy as np
import pytest

import cupviz
from cupviz import limits
from cupviz.figures.spaces.pixels import clicked_voxel
from cupviz.invariants.result import ring_of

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


def is_green(trace):
    assert [at for at, _ in trace.colorscale] == [0, 0.5, 0.5, 1]
    return np.array(trace.z, float) < (trace.zmin + trace.zmax) / 2


def test_the_figure_shows_the_pixels_that_have_entered_and_a_cycle_round_the_hole():
    values = np.full((3, 5), 9)
    values[:, :3], values[1, 1] = 1, 5
    pixels, cycle, _ = cupviz.figures.space(cupviz.analyze(cupviz.Image(values)), 2, ["α"]).data
    assert np.array_equal(is_green(pixels), values <= 2)
    assert {(x, y) for x, y in zip(cycle.x, cycle.y, strict=True) if x == x} == set(product([1, 2], [1, 2]))


def test_the_first_picture_of_a_periodic_cell_is_not_the_full_one():
    assert "values of 6 or less" in cupviz.figures.space(cupviz.analyze(cupviz.example("periodic-cell"))).to_json()


def test_a_loop_through_a_glued_side_is_drawn_inside_the_cell():
    result = cupviz.analyze(cupviz.Image([[9] * 5, [1] * 5, [9] * 5], periodic=[False, True]))
    cycle = cupviz.figures.space(result, 1, ["α"]).data[1]
    steps = np.reshape(cycle.x, (-1, 3))[:, :2]
    assert sorted(map(sorted, steps.tolist())) == [[x, x + 1] for x in range(5)]


def test_slices_show_the_voxels_that_have_entered():
    values = np.random.default_rng(0).integers(0, 9, (5, 6, 7)) + 1e9
    figure = cupviz.figures.space(cupviz.analyze(cupviz.Image(values, True)), -1e9 - 4, slices=(1, 2, 6))
    for trace, plane in zip(figure.data, (values[1], values[:, 2], values[:, :, 6].T), strict=False):
        assert np.array_equal(is_green(trace), plane >= 1e9 + 4)
    assert figure.layout.annotations[0].text == "slice 1, row 2, column 6"
    assert f"{(values >= 1e9 + 4).mean():.1%}" in figure.layout.annotations[1].text
    assert clicked_voxel(cupviz.Image(values), (1, 2, 6), figure.data[2].x0 + 4, 3.5) == (4, 3, 6)


@pytest.mark.parametrize(("shape", "slices"), [((3, 3), (0, 0)), ((3, 3, 3), (0, 0, 3)), ((3, 3, 3), 1)])
def test_slices_must_be_in_a_volume(shape, slices):
    with pytest.raises(cupviz.InputError, match=r"Only a volume|column must be"):
        cupviz.figures.space(cupviz.analyze(cupviz.Image(np.ones(shape))), slices=slices)


def test_a_signal_has_a_bar_for_each_valley():
    result = cupviz.analyze(cupviz.Image(values := np.array([3, 1, 4, 0, 5, 2, 6])))
    assert result.barcode[0].tolist() == [[0, np.inf], [1, 4], [2, 5]] and not len(result.barcode[1])
    band, curve, level = cupviz.figures.space(result, 3).data
    assert np.array_equal(is_green(band)[0], values <= 3) and np.array_equal(curve.y, values) and level.y == (3, 3)


def test_a_loop_far_larger_than_the_searched_box_is_found():
    radii = np.hypot(*np.indices((400, 400)) - 200)
    result = cupviz.analyze(cupviz.Image(np.abs(radii - 180) > 5))
    places = np.array(np.unravel_index(result.cycle("α")[:, :2], (401, 401))) - 200.5
    turns = np.angle((places[0] + 1j * places[1])[:, 0] / (places[0] + 1j * places[1])[:, 1])
    assert np.abs(np.hypot(*places) - 180).max() < 7 and 2 * np.pi <= np.abs(turns).sum() + 1e-9 < 7


def test_names_are_found_among_many():
    result = cupviz.analyze(cupviz.Image(np.random.default_rng(0).random((40, 40))))
    loops = [bar for bar in result.bars if bar.dim]
    assert len({bar.name for bar in loops}) == len(loops) > 200
    assert all(result.bars[ring_of(result).index(bar.name)] == bar for bar in loops)
    for name in ("α₀", "α₀₁", "αβ", "₁", "α₉₉₉", "α1"):
        with pytest.raises(cupviz.InputError, match="No bar"):
            result.cycle(name)


def test_a_slice_cuts_the_wall_of_a_void():
    values = np.zeros((30, 30, 30))
    values[3:6, 10:12, 20:21] = 1
    figure = cupviz.figures.space(cupviz.analyze(cupviz.Image(values)), 0, ["α"], slices=(4, 0, 0))
    (cycle,) = figure.select_traces({"name": "cycle of α"})
    assert {(x, y) for x, y in zip(cycle.x, cycle.y, strict=True) if x == x} == set(product([20, 21], [10, 11, 12]))
