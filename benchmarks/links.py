"""Alpha filtrations beside GUDHI's, and complements: `python -m benchmarks.links [alpha|rings]`."""

import sys
from contextlib import suppress
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

import cupviz
from benchmarks.measuring import header, measure, row


def torus(count: int, noise: float) -> np.ndarray:
    return cupviz.example("sampled-torus", count=count, noise=noise).points


def circles(rings: int) -> np.ndarray:
    """100 points on each, at random places. Nothing keeps them apart, so some nearly touch."""
    random, angles = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 100, endpoint=False)
    circle, side = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), 1.3 * rings ** (1 / 3)
    return np.vstack([Rotation.random(None, random).apply(circle) + side * random.random(3) for _ in range(rings)])


def with_cupviz(count: int, noise: float) -> list[int]:
    result = cupviz.analyze(cupviz.alpha(torus(count, noise)))
    if count > 1000 and result.function(1, 1.5) != 2:
        raise AssertionError("The torus has no product.")
    return [int((np.diff(bars) > 1e-6).sum()) for bars in result.barcode]


def with_gudhi(count: int, noise: float) -> list[int]:
    import gudhi

    tree = gudhi.AlphaComplex(points=torus(count, noise)).create_simplex_tree()
    tree.compute_persistence(2)
    return [int((np.diff(2 * np.sqrt(tree.persistence_intervals_in_dimension(dim))) > 1e-6).sum()) for dim in range(3)]


def links(rings: int, are_named: bool) -> int:
    names = np.arange(rings).repeat(100) if are_named else None
    return len(cupviz.analyze(cupviz.complement(circles(rings), names)).linking_numbers())


def refusal(count: int) -> None:
    angles = np.linspace(0, 2 * np.pi, count // 2, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    with suppress(cupviz.InputError):
        cupviz.alpha(np.vstack([ring, ring[:, [0, 2, 1]] + (1, 0, 0)]))
        raise AssertionError("It was not refused.")


def alpha() -> None:
    header("CPU s / wall s / peak MB", "Bars", "cupviz, with products", "GUDHI")
    for noise in (0.02, 0.0):
        ours, theirs = (
            measure(partial(job, 300, 0.0), partial(job, 100_000, noise)) for job in (with_cupviz, with_gudhi)
        )
        if ours.value != theirs.value:
            raise AssertionError(f"The numbers of bars differ: {ours.value} and {theirs.value}")
        row(f"100,000 points on a torus, noise {noise:g}", f"{sum(ours.value):,}", ours, theirs)


def rings() -> None:
    header("CPU s / wall s / peak MB", "Links", "cupviz")
    for are_named in (False, True):
        run = measure(partial(links, 4, are_named), partial(links, 100, are_named))
        row(f"100 {'named' if are_named else 'unnamed'} rings of 100 points", run.value, run)
    row("Refusing two linked rings of 50,000 points", "", measure(partial(links, 4, False), partial(refusal, 100_000)))


def report() -> None:
    alpha()
    print()
    rings()


if __name__ == "__main__":
    {"alpha": alpha, "rings": rings}[sys.argv[1]]() if sys.argv[1:] else report()
