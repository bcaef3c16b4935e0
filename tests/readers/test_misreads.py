"""Ordinary files that are easy to misread. Each gives its known space, or is refused for the real cause."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import cupviz
from cupviz import limits
from cupviz.spaces.space import appearance_of
from tests.readers.styles import as_sheet

RANDOM = np.random.default_rng(1)
POINTS, BYTES = RANDOM.normal(size=(60, 3)).round(3), RANDOM.integers(0, 256, (60, 3)).tolist()
ROWS, FRAME, COUNT = POINTS.tolist(), pd.DataFrame(POINTS, columns=list("xyz")), np.arange(60)
NAMED = FRAME.set_axis([f"p{i}" for i in COUNT])


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


def with_z(form):
    return csv(FRAME.assign(z=FRAME.z.map(form.format)))


def scan(*after):
    return text([[*row, *(v for part in after for v in part[i])] for i, row in enumerate(ROWS)], " ")


def summed(name, frame):
    return frame.to_csv(header=False) + text([[name, *frame.sum().round(3)]])


NO_MEASUREMENTS = {
    "SampleID": RANDOM.permutation(60) * 7 + 3,
    "subject": RANDOM.integers(100, 110, 60),
    "epoch": COUNT // 7,
    "is_outlier": (COUNT == 3) * 1,
    "genotype": RANDOM.integers(0, 3, 60),
    "probe": COUNT + 101,
    "year": RANDOM.integers(2019, 2023, 60),
    "y_true": COUNT % 3,
    "ID_REF": COUNT * 37 % 101,
    "Proband": np.repeat([101, 107, 130], 20),
    "side": (-1) ** (COUNT * COUNT // 7),
    "part": [f"{number:05}" for number in RANDOM.integers(0, 999, 60)],
    "site": [f"site: {i % 3}" for i in COUNT],
    "release": [f"1.{i % 4}.2" for i in COUNT],
    "file": [f"{abs(x)}_run.csv" for x in FRAME.x],
    "interval": [f"[{x}, 4.0]" for x in FRAME.x],
    "method": ["mode", "median", "mean"] * 20,
    "remark": [""] * 59 + ["total"],
}
CLOUDS = {
    **{f"beside {name}": csv(FRAME.assign(**{name: values})) for name, values in NO_MEASUREMENTS.items()},
    "a key before the axes": FRAME.set_axis(COUNT * 37 % 101).to_csv(index_label="FID"),
    "labels with spaced colons": csv(FRAME.assign(name=[f"plot {i} : 2" for i in COUNT]), sep="\t"),
    "JSON by rows": FRAME.to_json(orient="index"),
    "dashes for units": "x,y,z\n-,-,-\n" + text(ROWS),
    "an unnamed last column": csv(FRAME.assign(g="a", n=COUNT + 1)[[*"gxyzn"]].rename(columns={"n": ""})),
    "a model's target": csv(FRAME.set_axis(["x1", "x2", "x3"], axis=1).assign(y=COUNT % 2)),
    "labels with colons, no header": text([[*row, f"site: {i % 3}"] for i, row in enumerate(ROWS)]),
    "a header in brackets": "[x],[y],[z]\n" + text(ROWS),
    "a header that comes again": csv(FRAME[:30]) + csv(FRAME[30:]),
    "an index with levels": FRAME.set_axis(pd.MultiIndex.from_product([range(6), range(10)])).to_csv(),
    "names with hashes": FRAME.set_axis([f"#{i}" if i % 5 else f"Sample # {i}" for i in COUNT]).to_csv(),
    "units": with_z("{} m/s^2"),
    "tuples": "\n".join(str(tuple(row)) for row in ROWS),
    "braces": "\n".join(map(str, ROWS)).replace("[", "{").replace("]", "}"),
    "MATLAB": "X = [\n" + text(ROWS, " ").replace("\n", ";\n") + "];\n",
    "MATLAB on one line": "[" + text(ROWS, " ").strip().replace("\n", "; ") + "]",
    "Markdown": "| x | y | z |\n|---|---|---|\n" + text([["", *row, ""] for row in ROWS], " | "),
    "pandas' statistics": FRAME.to_csv() + FRAME.describe().to_csv(header=False),
    "least and most": NAMED.to_csv() + text([["Min", *FRAME.min()], ["Max", *FRAME.max()]]),
    "a mean in other words": NAMED.to_csv() + text([["Mean value", *FRAME.mean().round(3)]]),
    "a mean named last": csv(FRAME.assign(name=NAMED.index)) + text([[*FRAME.mean().round(3), "mean"]]),
    "subtotals": ",x,y,z\n" + summed("East Total", NAMED[:30]) + summed("West Total", NAMED[30:]),
    "scan": scan(BYTES),
    "scan with opacity": scan(BYTES, [[255]] * 60),
    "scan with intensity": scan([[i - 1200] for i in COUNT * 7 % 60], BYTES),
    "scan with normals": scan(BYTES, ROWS),
}


@pytest.mark.parametrize("form", CLOUDS)
def test_clouds(load, form):
    assert np.array_equal((space := load(CLOUDS[form])).points, POINTS)
    assert not form.startswith("scan") or appearance_of(space).colours.tolist() == BYTES


def test_whole_numbers_that_measure_stay(load):
    assert load(csv(FRAME.assign(age=COUNT * 7 % 31 + 20, spikes=RANDOM.poisson(30, 60)))).points.shape == (60, 5)
    assert load(csv(FRAME.assign(pressure=COUNT // 10 * 5))).points.shape == (60, 4)
    assert load(csv(pd.DataFrame(BYTES, columns=["height", "weight", "pulse"]))).points.tolist() == BYTES


def test_a_point_may_equal_a_header_of_numbers(load):
    assert load(text([*ROWS, ROWS[0]]), header=True).points.tolist() == [*ROWS[1:], ROWS[0]]


def test_text_cells_in_a_workbook(load):
    contents = as_sheet([["x", "y", "z"], *([x, y, f"{abs(z) + 1:.3f}".replace(".", ",")] for x, y, z in ROWS)])
    with pytest.raises(cupviz.InputError, match="--decimal"):
        load(contents)
    assert np.allclose(load(contents, decimal=",").points, np.c_[POINTS[:, :2], abs(FRAME.z) + 1])


MATRIX, NAMES = squareform(pdist(POINTS[:12])).round(3), [f"s{i}" for i in range(12)]
SQUARE = pd.DataFrame(MATRIX, NAMES, NAMES)
MATRICES = {
    "R's write.table": pd.DataFrame(MATRIX, range(1, 13), range(1, 13)).to_csv(sep=" ", index_label=False),
    "printed in blocks": SQUARE.to_string(line_width=50),
    "beside clusters": SQUARE.assign(cluster=[1, 2] * 6).to_csv(),
    "beside totals": SQUARE.assign(Total=MATRIX.sum(axis=1)).to_csv(),
}


@pytest.mark.parametrize("form", MATRICES)
def test_matrices(load, form):
    assert np.array_equal(load(MATRICES[form]).matrix, MATRIX)


RING = pd.DataFrame({"a": COUNT, "b": (COUNT + 1) % 60, "w": RANDOM.uniform(1, 2, 60).round(3)})
TOWNS = RING.assign(**{end: RING[end].map(lambda i: ["NA", "None"][i] if i < 2 else f"town {i}") for end in "ab"})
RINGS = {
    "length first": csv(RING[["w", "a", "b"]]),
    "length between": csv(RING[["a", "w", "b"]], header=False, sep=" "),
    "ends named NA": csv(TOWNS),
    "long ids": csv(RING.assign(a=RING.a + 2**60, b=RING.b + 2**60)),
    "under its counts": "60 60\n" + csv(RING, header=False, sep=" "),
    "under a sparse matrix's size": "60 60 60\n" + csv(RING, header=False, sep=" "),
    "dashes": "".join(f"n{a} -- n{b} : {w}\n" for a, b, w in RING.itertuples(index=False)),
}


@pytest.mark.parametrize("form", RINGS)
def test_edges(load, form):
    result = cupviz.analyze(load(RINGS[form]))
    assert (result.points, result.barcode[1].tolist()) == (60, [[RING.w.max(), np.inf]])


def test_a_long_edge_list_is_judged_whole(load):
    spokes = [(0, i, 1 + i / 1e4) for i in range(1, 2500)]
    assert load(text([*spokes, *((i, i + 1, 0.5) for i in range(1, 2499))], " ")).matrix.nnz == 2 * 4997


SIGNAL = np.sin(COUNT * 0.37).round(4)
CLOCKS = {
    "time": COUNT / 10,
    "timestep": COUNT * 5,
    "sample": COUNT,
    "unix": 1_700_000_000 + COUNT * 60,
    "when": pd.date_range("2020-01-01", periods=60, freq="MS").strftime("%b %Y"),
    "period": pd.date_range("2020-01-01", periods=60, freq="MS").strftime("%b-%y"),
    "sim_clock": 1000 + COUNT / 2,
}
SERIES = {
    **{f"newest first, by {name}": csv(pd.DataFrame({name: CLOCKS[name], "v": SIGNAL})[::-1]) for name in CLOCKS},
    "time last": text(np.c_[SIGNAL, COUNT / 10].tolist()),
    "years and months": csv(pd.DataFrame({"year": 1990 + COUNT // 12, "month": COUNT % 12 + 1, "v": SIGNAL})),
    "a flag": csv(pd.DataFrame({"time": COUNT / 10, "v": SIGNAL, "quality": 1})),
    "printed by numpy": str(SIGNAL),
}


@pytest.mark.parametrize("form", SERIES)
def test_series(load, form):
    assert np.array_equal(appearance_of(load(SERIES[form])).signal.ravel(), SIGNAL)


LOOP = [([0, 1], 1.0), ([1, 2], 1.0), ([0, 2], 1.5)]
TYPED = "a b : 1\nb c : 1\na c : 1.5\n"


@pytest.mark.parametrize(
    "contents",
    [
        f"My triangle\n{TYPED}",
        f"vertices: 3\n{TYPED}",
        f"{TYPED}End of file\n",
        str(LOOP),
        csv(pd.DataFrame(LOOP, columns=["simplex", "filtration"])),
        "v0,v1,v2,filtration\n0,,,0\n1,,,0\n0,1,,1\n1,2,,1\n0,2,,1.5\n",
    ],
)
def test_complexes(load, contents):
    result = cupviz.analyze(load(contents))
    assert (result.points, result.barcode[1].tolist()) == (3, [[1.5, np.inf]])


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (with_z("{} ± 0.01"), "column z holds .* a cell of its own"),
        (with_z("tensor({})"), "column z holds .* a cell of its own"),
        (csv(pd.DataFrame({"score": FRAME.x, "place": ROWS})), "column place holds .* a cell of its own"),
        ("x,y,z\nn.d.,n.d.,n.d.\n" + text(ROWS), "line 2, column x has no value"),
        ("a,b,w\ntown 7,town 9,\n" + csv(TOWNS, header=False), "line 2, column w has no value"),
        (
            csv(pd.DataFrame([([0, 1], None), *LOOP[1:]], columns=["simplex", "filtration"])),
            "line 2, column filtration",
        ),
        (csv(RING.assign(w=2), header=False).replace("\n7,", "\n7x,"), "line 8, column 1"),
        ("1\n2,3\n4,nan,6\n7,8,9,1\n", "line 3"),
        (csv(TOWNS.assign(w=RING.w - 1.5)), "kind to edges"),
        (csv(RING[["a", "b"]], header=False), "--kind"),
        ("0 1 1.5\n1 2 1.2\n2 3 1.1\n0 3 1.7\n", "kind to edges"),
    ],
)
def test_refusals(load, contents, words):
    with pytest.raises(cupviz.InputError, match=words):
        load(contents)


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (csv(FRAME.mask(FRAME > 2, -9999)), "-9999 was used as a number"),
        (text([*ROWS, POINTS.sum(axis=0).round(3)]), "sums of the others"),
        (csv(FRAME.assign(z=-COUNT / 4)), "Column z falls evenly"),
        (
            csv(pd.DataFrame({"date": pd.date_range("2026-01-01", periods=67).delete(range(9, 16)), "v": SIGNAL})),
            "even",
        ),
    ],
)
def test_doubts_are_said(load, contents, words):
    assert words in " ".join(load(contents).notes)


def test_a_limit_is_met_before_the_cells_are_cut(load, monkeypatch):
    monkeypatch.setattr("cupviz.readers.formats.cells_of_text", lambda *_: pytest.fail("the whole text was cut"))
    np.savetxt(square := io.StringIO(), squareform(pdist(POINTS)), "%.3f")
    monkeypatch.setattr(limits, "MATRIX_POINTS", 59)
    for contents in (square.getvalue(), text(row[:i] for i, row in enumerate(squareform(pdist(POINTS)).tolist()))):
        with pytest.raises(cupviz.InputError, match="60 points is past the limit"):
            load(contents)
    monkeypatch.setattr(limits, "POINTS", 59)
    with pytest.raises(cupviz.InputError, match="limit of 59 rows"):
        load(csv(FRAME))
