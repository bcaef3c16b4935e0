"""Our whole job against the barcode alone from three other programs."""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import inputs, tools
from benchmarks.measuring import Measure, header, measure, row
from cupviz.invariants.bottleneck import bottleneck_distance


def timed(tool: Callable[..., object], matrix: np.ndarray, **options: float) -> Measure:
    return measure(partial(tool, inputs.noisy_torus(60)), partial(tool, matrix, **options))


def _compare(name: str, matrix: np.ndarray, **options: float) -> float:
    ours, *others = (
        timed(tool, matrix, **options) for tool in (tools.ours, tools.ripser_py, tools.giotto_ph, tools.redzed)
    )
    for other in others:  # they round to float32
        gaps = [bottleneck_distance(x, np.array(y, float)) for x, y in zip(ours.value, other.value, strict=True)]
        if max(gaps) > 1e-6 * matrix.max():
            raise SystemExit(f"The barcodes of {name} disagree, by {gaps}.")
    over_z3, written = timed(tools.ours, matrix, field=3, **options), timed(tools.ours_written_out, matrix, **options)
    gain, lead = others[0].cpu / ours.cpu, min(other.cpu for other in others[1:]) / ours.cpu
    row(name, ours, *others, f"{gain:.0f}×", f"{lead:.1f}×", f"{over_z3.cpu / ours.cpu:.2f}", f"{written.cpu:.3g}")
    return gain


def report() -> None:
    print("CPU s / wall s / peak MB\n")
    header(
        "Input, points",
        "cupviz",
        "ripser.py",
        "giotto-ph",
        "redzed-tda",
        "vs ripser.py",
        "vs next best",
        "Z/3 ÷ Z/2",
        "With arrays, s",
    )
    gains = [_compare(name, matrix) for name, matrix in inputs.seven()]
    for name, matrix in inputs.public("ripser/o3_1024.txt"):
        _compare(name, matrix, max_dim=3, threshold=1.8)
    print(
        f"\nAgainst ripser.py, the geometric mean of the first {len(gains)} is {statistics.geometric_mean(gains):.0f}×."
    )
