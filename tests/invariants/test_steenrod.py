"""Steenrod squares against their definition, against three identities, and against Steenroder."""

import json

import numpy as np
import pytest
from scipy import ndimage

import cupviz
from cupviz.engine import squares
from cupviz.invariants import steenrod
from cupviz.invariants.result import origin_of, ring_of
from cupviz.prose import overview
from cupviz.prose.comparisons import verdict
from tests.cases import RP2, numbered, random_distances, times_circle
from tests.oracle import Oracle, closed, rips

CP2 = [simplex for simplex, _ in cupviz.example("cp2")]


def suspended(facets):
    pole = 1 + max(map(max, facets))
    return [(*facet, apex) for facet in facets for apex in (pole, pole + 1)]


SPACES = [RP2, suspended(RP2), times_circle(RP2), CP2, suspended(CP2), suspended(suspended(RP2))]


def with_squares(seed, coned=False):
    """Two copies of a space enter bit by bit, and are glued along part of it. Parts are coned off later."""
    random, facets = np.random.default_rng(seed), SPACES[seed % len(SPACES)]
    count, faces = 1 + max(map(max, facets)), list(closed((facet, 0) for facet in facets))
    entries = [(s, random.integers(3)) for s in facets] + [(faces[i], 0) for i in random.choice(len(faces), 10)]
    entries += [([v + count * (v == 0) for v in s], random.integers(2, 4)) for s in facets]
    part = set(random.choice(count, count - 2, replace=False).tolist())
    entries += [((*s, count + 1), 4) for s in faces if set(s) <= part]
    entries += [((*s, count + 2), 5) for s, _ in entries] if coned else []
    names = random.permutation(count + 3).tolist()
    return closed(([names[v] for v in s], float(value)) for s, value in entries)


def alive(bars, a, b):
    return int(((bars[:, 0] <= a) & (b < bars[:, 1])).sum())


def check_against_definition(result, values):
    oracle, found = Oracle(values, result.max_dim, 2), 0
    for k in range(1, result.max_dim + 1):
        for degree, bars in enumerate(result.steenrod_barcode(k)):
            found += len(bars)
            for a, b in oracle.intervals():
                assert alive(bars, a, b) == oracle.square_rank(a, b, k, degree), (k, degree, a, b)
    return found


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in (4, 5, 6, 7, 8))])
def test_a_listed_complex_against_the_definition(seed, monkeypatch):
    monkeypatch.setattr(squares, "BATCH", 100 if seed % 2 else squares.BATCH)
    values, max_dim = with_squares(seed, coned=seed in (6, 7)), len(SPACES[seed % len(SPACES)][0]) - 1
    assert check_against_definition(cupviz.analyze(cupviz.Filtration(numbered(values)), max_dim), values)


def suspended_distances(matrix):
    """Two far-apart poles that are near all other points suspend a Rips complex."""
    padded = np.pad(matrix, (0, 2), constant_values=2.0)
    padded[-2:, -2:] = (1 - np.eye(2)) * (matrix.max() + 1)
    return padded


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "suspend"), [(0, False), (3, True), (6, True)])
def test_a_rips_complex_against_the_definition(seed, suspend):
    matrix = suspended_distances(random_distances(seed)) if suspend else random_distances(seed)
    result = cupviz.analyze(cupviz.DistanceMatrix(matrix), 2 + suspend, threshold=4)
    assert check_against_definition(result, rips(matrix, 3 + suspend, 4))


@pytest.mark.slow
def test_neither_the_backend_nor_the_representatives_matter():
    space = cupviz.wedge(*map(cupviz.DistanceMatrix, (random_distances(0), suspended_distances(random_distances(3)))))
    native, ripser = (cupviz.analyze(space, 3, backend=name).steenrod_barcode(1) for name in ("native", "ripser"))
    assert len(native[2]) and len(native[3]) and all(map(np.array_equal, native, ripser))
    changed = cupviz.analyze(cupviz.example("pinched-klein")).with_representatives({"α": {"α": 1, "β": 1}})
    assert changed.steenrod_barcode(1)[2].tolist() == [[2, np.inf]]


@pytest.mark.parametrize("seed", [0, 2, 3, 6, 8, 9])
def test_the_top_square_is_the_cup_square_and_higher_ones_vanish(seed):
    """A result reads the top square off its table, so this asks the formula itself."""
    result, n = cupviz.analyze(cupviz.Filtration(numbered(with_squares(seed)))), 2 if seed % 6 == 3 else 1
    ring, cohomology = ring_of(result), origin_of(result).cochains.cohomology
    cup_squares = {i: row[i] for i, row in ring.table.items() if i in row and ring.dims[i] == n}
    assert cup_squares and steenrod.squares(ring, cohomology, n, 2 * n) == cup_squares
    assert not any(len(bars) for k in (2, 3) for bars in result.steenrod_barcode(k)[: 2 * k])


@pytest.mark.parametrize("p", [2, 3, 4, 6, 8, 10])
def test_the_first_square_is_the_bockstein(p):
    """It has a bar for each summand of the integral cohomology whose order is twice an odd number."""
    lens = cupviz.example("lens", p=p)  # its H² is Z/p
    for times, space in enumerate([lens, cupviz.suspension(lens)]):
        counts = [len(bars) for bars in cupviz.analyze(space).steenrod_barcode(1)]
        assert counts == [0] * (2 + times) + [p % 4 == 2, 0]


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("rp2", [2], []),
        ("suspended-rp2", [3], []),
        ("cp2", [], [4]),
        ("suspended-cp2", [], [5]),
        ("two-spheres", [], []),
        ("torus", [], []),
        ("periodic-cell", [], []),
    ],
)
def test_known_spaces(name, first, second):
    result = cupviz.analyze(cupviz.example(name))
    degrees = [[dim for dim, bars in enumerate(result.steenrod_barcode(k)) for _ in bars] for k in (1, 2)]
    assert degrees == [first, second]


def test_the_squares_of_a_product_follow_cartans_formula():
    """In RP² × RP², Sq¹ takes a, b, ab, a²b and ab² to a², b², a²b + ab² and twice a²b². Sq² takes ab to a²b²."""
    result = cupviz.analyze(cupviz.example("rp2-product"), 4)
    assert [bars[:, 0].tolist() for bars in result.steenrod_barcode(1)] == [[], [], [1, 2], [3], [3]]
    assert [bars[:, 0].tolist() for bars in result.steenrod_barcode(2)] == [[], [], [], [], [3]]


@pytest.mark.parametrize(
    ("seed", "k", "expected"),
    [
        (0, 1, {2: [[2, 4]]}),
        (1, 1, {3: [[2, 4]]}),
        (2, 1, {2: [[1, 4]], 3: [[2, 4]]}),
        (3, 2, {4: [[2, 4]]}),
        (4, 2, {5: [[2, 5]]}),
        (5, 1, {4: [[2, 5]]}),
    ],
)
def test_against_the_answers_of_steenroder(seed, k, expected):
    """They are from version 0.1.0, with absolute=True. It takes minutes to compile, so only the benchmark runs it."""
    result = cupviz.analyze(cupviz.Filtration(numbered(with_squares(seed, coned=True))))
    assert {dim: bars.tolist() for dim, bars in enumerate(result.steenrod_barcode(k)) if len(bars)} == expected


@pytest.mark.slow
def test_a_one_sided_surface_in_a_periodic_volume_has_a_square():
    """A tube leaves a sheet upwards, and comes back to it from below. That makes a surface with four cross-caps."""
    channel = np.zeros((7, 6, 8), bool)
    channel[:4, 2, 1] = channel[3, 2, 1:6] = channel[3:, 2, 5] = True
    solid = ndimage.binary_dilation(channel, np.ones((3, 3, 3)))[:6]
    solid[0], channel[0] = True, channel[0] | channel[6]
    image = cupviz.Image(np.where(solid & ~channel[:6], 0, 1), periodic=True)
    for result in map(cupviz.analyze, (image, cupviz.Filtration(image))):
        assert result.betti_numbers(0) == [1, 4, 1, 0]
        assert [bars.tolist() for bars in result.steenrod_barcode(1)] == [[], [], [[0, 1]], []]


@pytest.mark.slow
def test_a_part_of_space_has_products_but_no_square():
    for space in (cupviz.alpha(cupviz.example("sampled-torus", count=400)), cupviz.example("hopf-link")):
        result = cupviz.analyze(space, 3)
        assert result.diagram[:, 2].max() == 2
        assert [len(bars) for bars in result.steenrod_barcode(1)] == [0, 0, 0, 0]


def test_analyze_computes_no_square(monkeypatch):
    monkeypatch.setattr(steenrod, "square_terms", None)
    result = cupviz.analyze(cupviz.example("suspended-rp2"))
    with pytest.raises(TypeError):
        result.steenrod_barcode(1)


def test_short_bars_are_dropped_and_a_threshold_cuts_off():
    space = cupviz.example("rp2", enters=1, coned=3)
    for options, bars in (({}, [[1, 3]]), ({"min_persistence": 2.5}, []), ({"threshold": 2}, [[1, np.inf]])):
        assert cupviz.analyze(space, **options).steenrod_barcode(1)[2].tolist() == bars


def test_another_field_and_a_bad_k_are_refused():
    with pytest.raises(cupviz.InputError, match="over Z/2 only, and this result is over Z/3"):
        cupviz.analyze(cupviz.example("rp2"), field=3).steenrod_barcode(1)
    result = cupviz.analyze(cupviz.example("rp2"))
    assert [bars.tolist() for bars in result.steenrod_barcode(0)] == [bars.tolist() for bars in result.barcode]
    for k in (-1, 1.5, "1"):
        with pytest.raises(cupviz.InputError, match="k must be a whole number"):
            result.steenrod_barcode(k)


def test_a_saved_result_keeps_its_squares(tmp_path):
    result = cupviz.analyze(cupviz.example("suspended-cp2", enters=1))
    cupviz.save(result, path := tmp_path / "result.json")
    document = json.loads(path.read_text())
    assert document["steenrod_bars"] == [{"k": 2, "dim": 5, "birth": 1, "death": None}]
    assert cupviz.load(path).steenrod_barcode(2)[5].tolist() == [[1, np.inf]]
    cupviz.save(cupviz.load(path), tmp_path / "result.csv")
    assert "steenrod_bars,Sq2,5,,1.0,inf,no" in (tmp_path / "result.csv").read_text("utf-8")
    assert "Bars of Sq² in H⁵  [1, ∞)" in overview.result_text(cupviz.load(path))

    del document["steenrod_bars"]
    path.write_text(json.dumps(document))
    with pytest.raises(cupviz.InputError, match="holds no Steenrod squares"):
        cupviz.load(path).steenrod_barcode(2)
    assert "Sq" not in overview.result_text(cupviz.load(path))


def test_the_barcode_draws_the_squares_on_request():
    result = cupviz.analyze(cupviz.example("rp2", enters=1, coned=3))
    assert "Sq¹ in H²" not in cupviz.figures.barcode(result).layout.yaxis.ticktext
    figure = cupviz.figures.barcode(result, steenrod=True)
    (trace,) = [trace for trace in figure.data if trace.hovertext and "Sq¹ in H² [1, 3)" in trace.hovertext]
    assert (np.nanmin(trace.x), np.nanmax(trace.x)) == (1, 3)
    assert trace.y[0] == pytest.approx(figure.layout.yaxis.tickvals[-1])


@pytest.mark.parametrize(
    ("a", "b", "options", "words"),
    [
        ("suspended-rp2", {}, {}, "Sq¹ in H³ has 1 bar [0, ∞) for A, and no bar for B"),
        ("suspended-cp2", {"m": 3, "n": 5}, {"threshold": 4}, "Sq² in H⁵ has 1 bar [0, 4] for A"),
        ("suspended-cp2", {"m": 3, "n": 5}, {"field": 3}, None),
        ("suspended-cp2", {"m": 3, "n": 4}, {}, None),
        ("two-spheres", {}, {}, None),
    ],
)
def test_a_comparison_says_when_only_the_squares_differ(a, b, options, words):
    reason = verdict(cupviz.compare(cupviz.example(a), cupviz.example("two-spheres", **b), **options)).reason
    assert words in reason if words else "Steenrod" not in reason
