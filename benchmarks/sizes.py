"""Large inputs, the examples, and how the cost grows."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import cupviz
from benchmarks import inputs, tools
from benchmarks.measuring import header, measure, row
from benchmarks.rivals import timed
from cupviz.invariants.bottleneck import bottleneck_distance
from cupviz.spaces.catalogue import sampling, triangulations
from cupviz.spaces.catalogue.examples import EXAMPLES
from cupviz.spaces.drawing import on_torus

WARM_UP = partial(tools.ours, inputs.noisy_torus(60))


def _from_file(path: Path, landmarks: int) -> int:
    return _cup_length(cupviz.load(path), landmarks=landmarks)


def _example(name: str, **parameters: int) -> None:
    cupviz.analyze(cupviz.example(name, **parameters))


def _cup_length(space: object, **options: int) -> int:
    return int(cupviz.analyze(space, **options).diagram[:, 2].max(initial=0))


def _write_mesh(path: Path) -> None:
    """A torus of 200,000 triangles, as a binary STL file in no particular order."""
    corners = on_torus(triangulations._grid(500, 200) / (500, 200))
    facets = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = np.random.default_rng(0).permutation(corners)
    path.write_bytes(bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes())


def report() -> None:
    header("Job", "CPU s / wall s / peak MB")
    for count in (200, 400, 800, 1200, 2000):
        row(f"noisy flat torus, {count:,} points", timed(tools.ours, inputs.noisy_torus(count)))
    for name, matrix in inputs.public("ripser/rp2_600.lower_distance_matrix.csv"):
        row(f"{name} points", timed(tools.ours, matrix))

    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        files = {
            f"{count:,} points in R³ from `.npy`, 300 landmarks": Path(folder, f"{count}.npy")
            for count in (10**5, 10**6)
        }
        for path in files.values():
            np.save(path, sampling.torus(int(path.stem), random))
        _write_mesh(files.setdefault("a mesh of 200,000 triangles from `.stl`", Path(folder, "mesh.stl")))
        for name, path in files.items():
            row(name, found := measure(WARM_UP, partial(_from_file, path, 300)))
            if found.value != 2:
                raise SystemExit(f"The torus in {path.name} was not found.")

    job = partial(_cup_length, sampling.torus(10**5, random), max_dim=1, landmarks=6400)
    row("100,000 points in R³, 6,400 landmarks, `max_dim` 1", measure(WARM_UP, job))
    for count in (10_000, 10_001):
        row(f"a ring of {count:,} edges", measure(WARM_UP, partial(_cup_length, inputs.ring(count))))
    for graph in map(inputs.geometric_graph, (20_000, 200_000)):
        name = f"a random geometric graph, {graph.shape[0]:,} points and {graph.nnz:,} edges"
        row(name, measure(WARM_UP, partial(_cup_length, graph)))

    row("`torus-tower`, n = 5", measure(WARM_UP, partial(_example, "torus-tower", n=5)))
    examples = {name: measure(WARM_UP, partial(_example, name)) for name in EXAMPLES}
    slowest = max(examples, key=lambda name: examples[name].wall)
    row(f"the slowest example at its defaults, `{slowest}`", examples[slowest])

    births = np.sort(random.uniform(0, 100, (2, 5000)))  # every point is a corner: the worst case for erosion
    x, y = (np.column_stack([each, each + 5, random.integers(1, 4, 5000)]) for each in births)
    row("erosion distance, 5,000 bars along a line", measure(WARM_UP, partial(cupviz.erosion_distance, x, y)))
    in_square = random.random((2, 5000, 2)) + np.array([0, 2])
    for name, bars in {"along a line": (x[:, :2], y[:, :2]), "that fill a square": in_square}.items():
        job = partial(bottleneck_distance, *bars)
        row(f"bottleneck distance, 5,000 bars {name}", measure(job, job))
