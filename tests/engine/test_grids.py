"""The engine on grids, against the definitions and against the listed triangulation of the same image."""

import itertools
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import cupviz
from cupviz.invariants.result import cochains_of, ring_of
from tests.engine.test_against_definition import check_invariants, check_representatives
from tests.oracle import Oracle, closed


def random_image(seed, shape, levels=None, blur=0.0):
    random = np.random.default_rng(seed)
    values = gaussian_filter(random.random(shape), blur, mode="wrap")
    if levels:
        values = np.digitize(values, np.quantile(values, np.sort(random.random(levels - 1)) ** 0.7)).astype(float)
    if seed % 4 == 3:
        values[values == values.max()] = np.inf
        values.flat[0] = 0
    return cupviz.Image(values, periodic=seed % 2 == 0 or list(random.random(len(shape)) < 0.5))


def numbered_simplices(image):
    number = {corner: i for i, corner in enumerate(image.vertices)}
    return closed(([number[corner] for corner in corners], value) for corners, value in image)


def linked_voids(seed, windings=1, noise=0.0):
    """A solid block with two tunnels, which close up and link `windings` times, and are filled late."""
    places, turn = np.indices((22, 34, 34)).reshape(3, -1).T - [10.5, 16.5, 16.5], np.linspace(0, 2 * np.pi, 300)
    values = noise * np.random.default_rng(seed).random(len(places))
    for level, radii, heights in (
        (2, 9 + 0 * turn, 0 * turn),
        (3, 9 + 5 * np.cos(windings * turn), 5 * np.sin(windings * turn)),
    ):
        curve = np.column_stack([heights, radii * np.cos(turn), radii * np.sin(turn)])
        values[np.linalg.norm(places[:, None] - curve, axis=2).min(axis=1) < 1.3] += level
    return values.reshape(22, 34, 34)


def check_against_listed(image, **options):
    own, listed = (cupviz.analyze(space, **options) for space in (image, cupviz.Filtration(image)))
    for length in range(1, 4):
        for found, expected in zip(own.cup_barcode(length), listed.cup_barcode(length), strict=True):
            assert np.array_equal(found, expected)
    assert np.array_equal(own.barcode[0], listed.barcode[0])
    return own


def check_table_by_simplices(result):
    """The table again, from the cocycles and cycles that users get, multiplied simplex by simplex."""
    cochains, bars = cochains_of(result, "cocycles"), result.bars
    values = {k for row in ring_of(result).table.values() for value in row.values() for k in value}
    for k, target in ((k, bars[k]) for k in sorted(values)[-5:]):
        table = result.multiplication_table(target.birth)
        pairs = [(bars[i].name, bars[j].name) for i, row in ring_of(result).table.items() for j in row if k in row[j]]
        for pair in pairs[:: len(pairs) // 3 + 1]:
            rows, cycle = cochains.dual_cycles(target.dim, np.array([k]))
            factors = [[bar.name for bar in bars].index(name) for name in pair]
            assert (cycle @ cochains.product(factors, rows))[0] % result.field == table[pair][target.name]


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(7,), (5, 4), (3, 3, 3), (1, 3, 4)], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_against_the_definition(shape, seed):
    image, field = random_image(seed, shape, levels=4), (3, 2, 5, 3)[seed]
    result = cupviz.analyze(image, field=field)
    oracle = Oracle(numbered_simplices(image), len(shape), field)
    check_invariants(result, oracle)
    check_representatives(result, oracle)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(40,), (14, 11), (7, 8, 6), (2, 9, 9)], ids=str)
@pytest.mark.parametrize("seed", range(12))
def test_against_the_listed_triangulation(shape, seed):
    image = random_image(seed, shape, (None, 2, 6)[seed % 3], blur=seed // 6)
    options = {"field": (2, 3, 32749, 2, 7)[seed % 5], "max_dim": (None, 4, None, 1, 2, 0, None)[seed % 7]}
    threshold = np.quantile(image.values, 0.7, method="lower") if seed in (4, 9) else None
    check_table_by_simplices(check_against_listed(image, threshold=threshold, **options))


@pytest.mark.slow
@pytest.mark.parametrize(("windings", "field", "length"), [(0, 2, 1), (1, 2, 2), (1, 3, 2), (2, 2, 1), (2, 3, 2)])
def test_two_tunnels_multiply_by_their_linking_number(windings, field, length):
    result = cupviz.analyze(cupviz.Image(linked_voids(0, windings)), field=field)
    assert result.betti_numbers(1) == [1, 2, 2, 0]
    assert result.function(1, 1) == length


@pytest.mark.parametrize("majority", [0, 1], ids=["from the other voids", "from its own"])
@pytest.mark.parametrize("levels", [(1, 2), (2, 1)])
def test_the_sign_of_a_product_on_a_ladder_that_links_a_ring(levels, majority, monkeypatch):
    monkeypatch.setattr("cupviz.engine.cubical.products.MAJORITY", majority)
    values = np.zeros((7, 9, 13))
    values[3, 3:8:4, 1:12] = values[3, 3:8, 1:12:5] = levels[0]
    values[1:6:4, 1:6, 3] = values[1:6, 1:6:4, 3] = levels[1]
    result = check_against_listed(cupviz.Image(values), field=5)
    assert result.betti_numbers(0) == [1, 3, 2, 0] and result.function(0, 0) == 2
    check_table_by_simplices(result)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_products_on_sheets_and_voids_in_a_noisy_gyroid(seed):
    """Its two labyrinths link many times. With a frame they are voids, and glued they are parted by a sheet."""
    x, y, z = np.indices((12, 13, 14)) * 2 * np.pi / (np.array([12, 13, 14]) / (1 + seed % 2))[:, None, None, None]
    values = np.abs(np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x))
    values += 0.9 * np.random.default_rng(seed).random(x.shape)
    image = cupviz.Image(np.pad(values, 1) if seed == 5 else values, periodic=[seed < 5, seed < 4, seed < 5])
    result = check_against_listed(image, field=(3, 5, 2)[seed % 3])
    assert len(result.cup_barcode(2)[2])
    check_table_by_simplices(result)


def test_the_answer_depends_on_neither_cores_nor_batches(monkeypatch):
    image = cupviz.Image(np.random.default_rng(0).random((14, 15, 16)), periodic=True)
    first = cupviz.analyze(image, field=3)
    monkeypatch.setattr("cupviz.engine.monitor.free_cores", lambda: 3)
    for name, size in (("grid.BATCH", 500), ("flow.LEAST_BATCH", 1), ("products.LEAST_BATCH", 1)):
        monkeypatch.setattr(f"cupviz.engine.cubical.{name}", size)
    threads = set()
    second = cupviz.analyze(image, field=3, progress=lambda *_: threads.add(threading.get_ident()))
    assert ring_of(first).table == ring_of(second).table != {} and first.bars == second.bars
    assert threads == {threading.get_ident()}


@pytest.mark.slow
def test_kernels_for_images_are_not_compiled_for_others():
    code = """if True:
        import cupviz
        from cupviz.engine.cubical import flow, forests, grid
        cupviz.analyze(cupviz.example("torus"))
        assert not (flow.flow_chains.signatures or forests.union_find.signatures or grid.write_gradient.signatures)
    """
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.slow
def test_linked_tunnels_in_noise():
    result = check_against_listed(cupviz.Image(linked_voids(1, noise=2.5)[3:-3, 1:-1, 1:-1]), field=3)
    assert len(result.cup_barcode(2)[2])


@pytest.mark.parametrize("periodic", [False, True])
def test_cocycles_and_cycles_are_dual(periodic):
    for shape in [(9, 8), (6, 5, 7)]:
        image = cupviz.Image(np.random.default_rng(1).random(shape), periodic=periodic)
        result, simplices = cupviz.analyze(image, field=5), numbered_simplices(image)
        cochains, bars = cochains_of(result, "cycles"), result.bars
        for dim in range(1, len(shape)):
            own = np.array([i for i, bar in enumerate(bars) if bar.dim == dim])
            rows, cycles = cochains.dual_cycles(dim, own)
            pairing = np.column_stack([cycles @ cochains.values(i, rows) % 5 for i in own])
            for (k, first), (i, second) in itertools.product(enumerate(own), repeat=2):
                if max(bars[first].birth, bars[second].birth) < min(bars[first].death, bars[second].death):
                    assert pairing[k, i] == (k == i)
            for bar, cycle in zip(own, cycles.toarray(), strict=True):
                assert max(simplices[tuple(row)] for row in rows[cycle != 0].tolist()) == bars[bar].birth
