"""Cycles, against boundaries and pairings that are worked out from the definitions."""

from collections import Counter

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

import cupviz
from tests.cases import flat_torus, numbered, random_distances, random_filtration
from tests.oracle import rips


def chain(rows):
    assert (np.diff(rows[:, :-1]) < 0).all()
    return {tuple(row[-2::-1]): row[-1] for row in rows.tolist()}


def check_cycles(result, values):
    bars = [bar for bar in result.bars if bar.dim]
    for bar in bars:
        cycle, cocycle, boundary = chain(result.cycle(bar)), chain(result.cocycle(bar)), Counter()
        for simplex, coefficient in cycle.items():
            assert len(simplex) == bar.dim + 1 and values[simplex] <= bar.birth and 0 < coefficient < result.field
            for i in range(len(simplex)):
                boundary[simplex[:i] + simplex[i + 1 :]] += (-1) ** i * coefficient
        assert not any(total % result.field for total in boundary.values())
        assert sum(c * cocycle.get(simplex, 0) for simplex, c in cycle.items()) % result.field
    assert bars


@pytest.mark.parametrize("seed", range(12))
def test_each_bar_of_a_complex_has_a_true_cycle(seed):
    values = random_filtration(seed)
    check_cycles(cupviz.analyze(cupviz.Filtration(numbered(values)), field=(2, 3, 5)[seed // 2 % 3]), values)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "backend"), [*((seed, "native") for seed in range(9)), (1, "ripser")])
def test_each_bar_of_a_matrix_has_a_true_cycle(seed, backend):
    matrix = random_distances(seed)
    result = cupviz.analyze(cupviz.DistanceMatrix(matrix), field=(3, 2, 7)[seed // 3], backend=backend)
    check_cycles(result, rips(matrix, 2))


def test_cycles_follow_a_change_of_representatives():
    spheres = [
        (tuple(v for v in range(first, first + 4) if v != omitted), 0.0)
        for first in (0, 3)
        for omitted in range(first, first + 4)
    ]
    result = cupviz.analyze(cupviz.Filtration([*(((v,), 0.0) for v in range(7)), *spheres]))
    swapped = result.with_representatives({"α": {"β": 1}, "β": {"α": 1}})
    check_cycles(swapped, dict(spheres))
    assert chain(swapped.cycle("α")) == chain(result.cycle("β"))


def shortest_loop(result, bar, lengths):
    """The loops on which a cocycle is 1 are the paths from one sheet of its double cover to the other."""
    cocycle, cover = chain(result.cocycle(bar)), np.zeros((2 * result.points,) * 2)
    for (u, v), length in lengths.items():
        for sheet in (0, 1):
            cover[2 * u + sheet, 2 * v + (sheet ^ cocycle.get((u, v), 0))] = length
    return shortest_path(cover, "D", directed=False)[::2, 1::2].diagonal().min()


@pytest.mark.parametrize("seed", range(6))
def test_a_loop_in_a_complex_is_a_shortest_one(seed):
    values = random_filtration(seed)
    result = cupviz.analyze(cupviz.Filtration(numbered(values)))
    for bar in (bar for bar in result.bars if bar.dim == 1):
        edges = {simplex: 1 for simplex, value in values.items() if len(simplex) == 2 and value <= bar.birth}
        assert len(result.cycle(bar)) == shortest_loop(result, bar, edges)


def test_a_loop_in_a_cloud_is_nearly_the_shortest_and_comes_as_a_walk():
    points = flat_torus(300)
    result, apart = cupviz.analyze(points, max_dim=1), cdist(points, points)
    for bar in (bar for bar in result.bars if bar.name in ("α", "β")):
        edges = result.cycle(bar)[:, :2]
        assert all(set(one) & set(other) for one, other in zip(edges, np.roll(edges, 1, axis=0), strict=True))
        lengths = {(u, v): apart[u, v] for u, v in np.argwhere(np.triu(apart <= bar.birth, 1)).tolist()}
        assert 1 - 1e-9 < apart[*edges.T].sum() / shortest_loop(result, bar, lengths) < 1.05


def test_a_loop_keeps_to_the_data_although_a_gap_allows_long_chords():
    angles = np.linspace(0, 5.2, 53)
    assert len(cupviz.analyze(np.column_stack([np.cos(angles), np.sin(angles)])).cycle("α")) == 53


def test_what_has_no_cycle_says_so(tmp_path):
    result = cupviz.analyze(cupviz.example("torus"))
    with pytest.raises(cupviz.InputError, match="No bar of positive degree"):
        result.cycle(result.bars[0])
    cupviz.save(result, tmp_path / "saved.json")
    with pytest.raises(cupviz.InputError, match="holds no cycles"):
        cupviz.load(tmp_path / "saved.json").cycle("α")
