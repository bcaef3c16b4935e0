from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest

import cupviz
from tests.cases import numbered, random_distances, random_filtration
from tests.oracle import Oracle, rips

FIELDS = (2, 3, 5)
LISTED = [("listed", seed, p) for seed in range(18) for p in FIELDS if p == 2 or seed < 12]
RIPS = [("rips", seed, p) for seed in range(6) for p in FIELDS]


def shape_of(kind, seed):
    """The max_dim and the threshold of a case."""
    if kind == "listed":
        return 3, 4.0 if seed % 5 == 4 else np.inf
    return (3, np.inf if seed > 2 else 4.0) if seed % 3 == 2 else (2, 4.0)


@cache
def analysed(kind, seed, p, backend="native"):
    max_dim, threshold = shape_of(kind, seed)
    if kind == "listed":
        space = cupviz.Filtration(numbered(random_filtration(seed)))
    else:
        space = cupviz.DistanceMatrix(random_distances(seed))
    return cupviz.analyze(space, max_dim=max_dim, field=p, threshold=threshold, backend=backend)


@cache
def oracle_of(kind, seed, p):
    max_dim, threshold = shape_of(kind, seed)
    if kind == "listed":
        return Oracle({s: v for s, v in random_filtration(seed).items() if v <= threshold}, max_dim, p)
    return Oracle(rips(random_distances(seed), max_dim + 1, threshold), max_dim, p)


def containing(bars, a, b):
    return int(np.count_nonzero((bars[:, 0] <= a) & (b < bars[:, 1])))


def check_invariants(result, oracle):
    for a, b in oracle.intervals():
        ranks = oracle.ranks(a, b)
        assert result.function(a, b) == len(ranks), (a, b)
        for dim, image in oracle.images(a, b).items():
            assert containing(result.barcode[dim], a, b) == len(image), (a, b, dim)
        for length, dim in product(range(1, 5), range(1, result.max_dim + 1)):
            expected = ranks[length - 1][dim] if length <= len(ranks) else 0
            assert containing(result.cup_barcode(length)[dim], a, b) == expected, (a, b, length, dim)


def check_representatives(result, oracle):
    """The cocycles form a basis at each scale, and the table and the diagram are about those very cocycles."""
    bars = [bar for bar in result.bars if bar.dim]
    rows = {bar.name: result.cocycle(bar) for bar in bars}
    alive_at = {point: [] for point in range(len(result.diagram))}
    for scale, stage in oracle.stages.items():
        living = [bar for bar in bars if scale < bar.death]
        cocycle = {bar.name: stage.vector(rows[bar.name], bar.dim) for bar in living}
        for bar in living:
            assert not (cocycle[bar.name] @ stage.coboundary[bar.dim] % result.field).any()
            assert len(stage.span([cocycle[bar.name]], bar.dim)) == (bar.birth <= scale)
        table = result.multiplication_table(scale)
        for dim in range(1, result.max_dim + 1):
            own = [cocycle[bar.name] for bar in table.bars if bar.dim == dim]
            assert len(stage.span(own, dim)) == len(own) == len(stage.classes[dim])
        for x, y in product(table.bars, repeat=2):
            if x.dim + y.dim <= result.max_dim:
                claimed = sum(c * cocycle[name] for name, c in table[x.name, y.name].items())
                assert not len(
                    stage.span([stage.cup(cocycle[x.name], x.dim, cocycle[y.name], y.dim) - claimed], x.dim + y.dim)
                )
        for point, (first, *others) in enumerate(result.factors):
            if all(bar in living for bar in (first, *others)):
                value, dim = cocycle[first.name], first.dim
                for bar in others:
                    value, dim = stage.cup(value, dim, cocycle[bar.name], bar.dim), dim + bar.dim
                alive_at[point] += [scale] * len(stage.span([value], dim))
    for point, (birth, death, length) in enumerate(result.diagram):
        assert alive_at[point] == [scale for scale in oracle.scales if birth <= scale < death]
        assert len(result.factors[point]) == length


@pytest.mark.parametrize("key", LISTED + RIPS, ids=str)
def test_function_barcode_and_cup_barcodes(key):
    check_invariants(analysed(*key), oracle_of(*key))


@pytest.mark.slow
@pytest.mark.parametrize("key", LISTED + RIPS, ids=str)
def test_cocycles_table_and_diagram(key):
    check_representatives(analysed(*key), oracle_of(*key))


@pytest.mark.slow
@pytest.mark.parametrize("key", [("rips", 0, 2), ("rips", 1, 3), ("rips", 4, 5)], ids=str)
def test_ripsers_cocycles_give_the_same_ring(key):
    result, oracle = analysed(*key, backend="ripser"), oracle_of(*key)
    check_invariants(result, oracle)
    check_representatives(result, oracle)
    assert result.diagram[:, 2].max() == 2


def test_the_cases_do_have_products():
    seen = Counter(
        (kind, p, int(length))
        for kind, seed, p in LISTED + RIPS
        for length in set(analysed(kind, seed, p).diagram[:, 2])
    )
    assert all(seen[kind, p, 2] >= 2 for kind in ("listed", "rips") for p in FIELDS)
    assert all(seen["listed", p, 3] for p in FIELDS)
    assert any(np.isfinite(analysed(*key).cup_barcode(2)[2]).all(axis=1).any() for key in LISTED)


@pytest.mark.slow
@pytest.mark.parametrize("key", LISTED[::3] + RIPS[::4], ids=str)
def test_random_valid_changes_of_representatives(key):
    result, oracle = analysed(*key), oracle_of(*key)
    random, bars = np.random.default_rng(key[1]), [bar for bar in result.bars if bar.dim]
    for _ in range(2):
        result = result.with_representatives(
            {
                bar.name: {bar.name: int(random.integers(1, result.field))}
                | {
                    other.name: int(random.integers(result.field))
                    for other in bars[i + 1 :]
                    if other.dim == bar.dim and other.death >= bar.death
                }
                for i, bar in enumerate(bars)
            }
        )
    check_invariants(result, oracle)
    check_representatives(result, oracle)


@pytest.mark.parametrize("seed", range(12))
def test_relabelling_changes_neither_barcode_nor_function(seed):
    entries = list(random_filtration(seed).items())
    shuffled = [entries[i] for i in np.random.default_rng(seed).permutation(len(entries))]
    renamed = cupviz.Filtration([([f"v{v}" for v in reversed(s)], value) for s, value in shuffled])
    comparison = cupviz.compare(cupviz.Filtration(entries), renamed, field=3)
    assert comparison.erosion_distance == 0
    assert not any(comparison.bottleneck.values())


def test_graded_commutativity_over_z3():
    space = cupviz.product(cupviz.example("torus-tower", n=2), cupviz.example("wedge", size=3))
    table = cupviz.analyze(space, field=3).multiplication_table(2)
    dims, signs = {bar.name: bar.dim for bar in table.bars}, Counter()
    for (x, y), value in table.items():
        sign = (-1) ** (dims[x] * dims[y])
        assert table[y, x] == {name: sign * c % 3 for name, c in value.items()}
        signs[sign] += bool(value)
    assert signs[1] and signs[-1]
