"""Our whole job against the barcode alone from four other programs."""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import inputs, tools
from benchmarks.measuring import Measure, header, measure, row
from cupviz.invariants.bottleneck import bottleneck_distance

PEERS = {
    "ripser.py": tools.ripser_py,
    "giotto-ph": tools.giotto_ph,
    "redzed-tda": tools.redzed,
    "holos-tda": tools.holos,
}


def timed(tool: Callable[..., object], matrix: np.ndarray, **options: float) -> Measure:
    return measure(partial(tool, inputs.noisy_torus(60)), partial(tool, matrix, **options))


def _compare(name: str, matrix: np.ndarray, **options: float) -> float:
    ours, *others = (timed(tool, matrix, **options) for tool in (tools.ours, *PEERS.values()))
    for other in others:  # they round to float32
        gaps = [bottleneck_distance(x, np.array(y, float)) for x, y in zip(ours.value, other.value, strict=True)]
        if max(gaps) > 1e-6 * matrix.max():
            raise SystemExit(f"The barcodes of {name} disagree, by {gaps}.")
    over_z3, written = timed(tools.ours, matrix, field=3, **options), timed(tools.ours_written_out, matrix, **options)
    gain, best = others[0].cpu / ours.cpu, min(other.cpu for other in others)
    leads = (f"{best / each.cpu:.1f}×" for each in (ours, written))
    row(name, ours, *others, f"{gain:.0f}×", *leads, f"{over_z3.cpu / ours.cpu:.2f}")
    return gain


def report() -> None:
    print("CPU s / wall s / peak MB\n")
    header("Input, points", "cupviz", *PEERS, "vs ripser.py", "vs the best", "with arrays", "Z/3 ÷ Z/2")
    gains = [_compare(name, matrix) for name, matrix in inputs.seven()]
    cut_off = [(*each, 1.8) for each in inputs.public("ripser/o3_1024.txt")]
    cut_off.append(("flat 3-torus, 1,200", inputs.three_torus(1200), 1.7))
    for name, matrix, threshold in cut_off:
        _compare(name, matrix, max_dim=3, threshold=threshold)
    print(
        f"\nAgainst ripser.py, the geometric mean of the first {len(gains)} is {statistics.geometric_mean(gains):.0f}×."
    )
    for name, matrix, threshold in cut_off:
        collapsed = timed(tools.giotto_ph, matrix, max_dim=3, threshold=threshold, collapse=True)
        print(f"With its edge collapse, giotto-ph takes {collapsed} on {name}.")
