"""How far the angles are from the true ones, beside DREiMac's, and how the time grows with the points."""

import math
import time
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import version
from itertools import product

import numpy as np

import cupviz
from benchmarks.measuring import header, measure, row

COUNT, SEEDS, PEER_LANDMARKS = 4000, range(3), 300
Cloud = tuple[np.ndarray, np.ndarray]  # points, and the true angles of the first of them


def circles(
    seed: int, count: int = COUNT, angles: int = 2, noise: float = 0.05, outliers: float = 0.0, dim: int = 0
) -> Cloud:
    """A product of unit circles, turned at random into R^dim, with noise, and with outliers in its bounding box."""
    random = np.random.default_rng(seed)
    true = random.random((count, angles)) * math.tau
    points = np.hstack([np.cos(true), np.sin(true)])
    if dim:
        points = points @ np.linalg.qr(random.normal(size=(dim, 2 * angles)))[0].T
    points, kept = points + random.normal(0, noise, points.shape), round(count * (1 - outliers))
    points[kept:] = random.uniform(points.min(axis=0), points.max(axis=0), points[kept:].shape)
    return points, true[:kept]


def grid_cells(seed: int, peak: float = 10, cells: int = 120) -> Cloud:
    random = np.random.default_rng(seed)
    true, centres = random.random((COUNT, 2)) * math.tau, random.random((cells, 2)) * math.tau
    u, v = np.moveaxis(true[:, None] - centres, 2, 0)
    rates = peak * np.exp(0.8 * (np.cos(u) + np.cos(v) + np.cos(u - v) - 3)) * random.uniform(0.5, 1.5, cells)
    return random.poisson(rates).astype(float), true


CLOUDS: dict[str, Callable[[int], Cloud]] = {
    "Torus": circles,
    "Torus, 20% outliers": partial(circles, outliers=0.2),
    "Torus in R⁵⁰": partial(circles, noise=0.2, dim=50),
    "Circle in R¹⁰⁰, 10% outliers": partial(circles, angles=1, noise=0.2, outliers=0.1, dim=100),
    "Grid cells, 10 spikes at the peak": grid_cells,
}


def mean_error(found: np.ndarray, true: np.ndarray) -> float:
    """In degrees, under the best rotation and change of lattice basis. A missing angle counts as chance, 90°."""
    count, errors = true.shape[1], [90.0]
    if found.shape[1] != count:
        return 90.0
    for entries in product(range(-2, 3), repeat=count**2):
        if abs(round(np.linalg.det(basis := np.reshape(entries, (count, count))))) == 1:
            turns = np.exp(1j * (found[: len(true)] @ basis - true))
            apart = np.angle(turns * np.nansum(turns, axis=0).conj(), deg=True)
            errors.append(np.nan_to_num(np.abs(apart), nan=90.0).mean())
    return min(errors)


def after_identify(points: np.ndarray, count: int) -> np.ndarray:
    return cupviz.unfold(cupviz.identify(points)).angles


def after_analyze(points: np.ndarray, count: int) -> np.ndarray:
    """As DREiMac is used: on the raw points, and told how many of the longest loops to take."""
    result = cupviz.analyze(points, max_dim=1, landmarks=PEER_LANDMARKS)
    loops = sorted((bar for bar in result.bars if bar.dim == 1), key=lambda bar: bar.birth - bar.death)
    return cupviz.unfold(result, loops[:count]).angles


def dreimac(points: np.ndarray, count: int) -> np.ndarray:
    from dreimac import ToroidalCoords

    peer = ToroidalCoords(points, PEER_LANDMARKS)
    try:
        return peer.get_coordinates(cocycle_idxs=list(range(count))).T
    except Exception:  # it raises nothing narrower where the bars are too short for its usual scales
        return peer.get_coordinates(cocycle_idxs=list(range(count)), standard_range=False).T


TOOLS = {"After `identify`": after_identify, "Raw points": after_analyze, "DREiMac, raw points": dreimac}


def _cell(tool: Callable[[np.ndarray, int], np.ndarray], make: Callable[[int], Cloud]) -> str:
    errors, times = [], []
    for points, true in map(make, SEEDS):
        start = time.process_time()
        try:
            angles = tool(points, true.shape[1])
        except Exception as error:
            if tool is not dreimac and not isinstance(error, cupviz.InputError):
                raise
            angles = np.empty((0, 0))  # a refusal counts as chance
        times.append(time.process_time() - start)
        errors.append(mean_error(angles, true))
    return f"{np.mean(errors):.1f}° in {np.median(times):.2f} s"


@cache
def _analysed(count: int) -> cupviz.Result:
    return cupviz.analyze(circles(0, count)[0], landmarks=500)


def _unfolded(count: int) -> None:
    cupviz.unfold(_analysed(count))


def report() -> None:
    print(f"DREiMac {version('dreimac')}\n")
    header("4,000 points", *TOOLS)
    for name, make in CLOUDS.items():
        row(name, *(_cell(tool, make) for tool in TOOLS.values()))
    print()
    header("Points of a torus", "`unfold`: CPU s / wall s / peak MB")
    for count in (4_000, 100_000, 1_000_000):
        row(f"{count:,}", measure(partial(_analysed, count), partial(_unfolded, count)))
