"""`python -m benchmarks.steenrod`: Steenrod barcodes beside Steenroder's, from the same complex to the same bars."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import gudhi
import numpy as np
import steenroder
from scipy.spatial.distance import pdist, squareform

import cupviz
from benchmarks.measuring import header, row
from cupviz.spaces.constructions import closure

Simplices = list[tuple[tuple[int, ...], float]]  # all of them, in the order in which they enter


def _listed(space: cupviz.Filtration) -> tuple[cupviz.Filtration, int, Simplices]:
    simplices = [
        (tuple(vertices), value)
        for layer in closure(space)
        for vertices, value in zip(layer.simplices.tolist(), layer.values.tolist(), strict=True)
    ]
    return space, space.dimension, sorted(simplices, key=lambda entry: entry[1])


def _projective_plane(count: int) -> np.ndarray:
    return cupviz.example("sampled-rp2", count=count).points


def _rips(matrix: np.ndarray, max_dim: int) -> tuple[cupviz.DistanceMatrix, int, Simplices]:
    """Up to the enclosing radius, from which on the complex is a cone."""
    rips = gudhi.RipsComplex(distance_matrix=matrix, max_edge_length=matrix.max(axis=1).min())
    tree = rips.create_simplex_tree(max_dim + 1)
    return (
        cupviz.DistanceMatrix(matrix),
        max_dim,
        [(tuple(vertices), value) for vertices, value in tree.get_filtration()],
    )


def _cases() -> Iterator[tuple[str, int, Any, int, Simplices]]:
    """Steenroder squares relative classes. Its bars are ours if all enters at once, or if the end is a cone."""
    rp2, cp2, lens = cupviz.example("rp2"), cupviz.example("cp2"), cupviz.example("lens", p=6)
    yield "ΣCP²", 2, *_listed(cupviz.suspension(cp2))
    yield "Σ²L(6, 1)", 1, *_listed(cupviz.suspension(cupviz.suspension(lens)))
    yield "`rp2-product`, coned off", 1, *_listed(cupviz.cone(cupviz.example("rp2-product"), at=4))
    yield "RP² × CP²", 2, *_listed(cupviz.product(rp2, cp2))
    for count in (40, 60):
        yield f"Rips, {count} points of RP²", 1, *_rips(squareform(pdist(_projective_plane(count))), 2)
    # Two poles, which are near all the other points and far from each other, suspend a Rips complex.
    matrix = np.pad(squareform(pdist(_projective_plane(40))), (0, 2), constant_values=0.01)
    matrix[-2:, -2:] = (1 - np.eye(2)) * matrix.max()
    yield "Rips, 42 points of ΣRP²", 1, *_rips(matrix, 3)


def _timed(job: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The least CPU time of up to five runs: as many as start within two seconds."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 2:
        start, value = time.process_time(), job(*arguments)
        times.append(time.process_time() - start)
    return min(times), value


def _ours(space: Any, max_dim: int, k: int) -> list[np.ndarray]:
    return cupviz.analyze(space, max_dim, landmarks="all").steenrod_barcode(k)


def _theirs(simplices: list[tuple[int, ...]], values: np.ndarray, k: int) -> list[np.ndarray]:
    return steenroder.barcodes(k, simplices, absolute=True, filtration_values=values, return_filtration_values=True)[1]


def report() -> None:
    header("Complex", "Square", "Simplices", "Bars", "cupviz, CPU s", "Steenroder, CPU s", "Ratio")
    for name, k, space, max_dim, entries in _cases():
        simplices, values = [vertices for vertices, _ in entries], np.array([value for _, value in entries])
        # Both are compiled first: Steenroder anew for each dimension.
        sphere = [vertices for vertices, _ in _listed(cupviz.example("sphere", n=max(map(len, simplices)) - 1))[2]]
        _theirs(sphere, np.zeros(len(sphere)), k)
        _ours(space, max_dim, k)
        (ours, bars), (theirs, expected) = _timed(_ours, space, max_dim, k), _timed(_theirs, simplices, values, k)
        if [each.tolist() for each in bars] != [sorted(each.tolist()) for each in expected[: max_dim + 1]]:
            raise SystemExit(f"The bars of {name} differ: {bars} against {expected}.")
        sizes = f"{len(simplices):,}", sum(map(len, bars))
        row(name, f"Sq{'¹²'[k - 1]}", *sizes, f"{ours:.2g}", f"{theirs:.2g}", f"{theirs / ours:,.0f}×")


if __name__ == "__main__":
    report()
