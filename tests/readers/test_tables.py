import io

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import cupviz
from cupviz.invariants import summary
from cupviz.spaces.space import about
from tests.cases import flat_torus

POINTS = flat_torus(24).round(4)
MATRIX = squareform(pdist(POINTS)).round(4)
NAMES = [f"cell {i}" for i in range(24)]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


ROWS, FULL = POINTS.tolist(), MATRIX.tolist()
CLEAN, FRAME = text(ROWS), pd.DataFrame(POINTS, columns=list("xyzw"))
CLOUDS = {
    **{
        encoding: f"größe,y,z,w\n{CLEAN}".encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "mark before a number": CLEAN.encode("utf-8-sig"),
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n", "\n,,,\n", " # note\n")},
    **{repr(mark): text(ROWS, mark) for mark in ("\t", ";", "|", "   ", ", ", " \t", ",,")},
    **{f"decimal commas, {mark!r}": text(ROWS, mark).replace(".", ",") for mark in ";\t "},
    "quoted decimal commas": text([[f'"{v}"'.replace(".", ",") for v in row] for row in ROWS]),
    "titles": f"Run 7, 2026-03-01\nsamples: 24\n\nx,y,z,w\nmm,mm,mm,mm\n{CLEAN}",
    "a number in the title": f"Experiment;2026;;\nx;y;z;w\n{text(ROWS, ';')}",
    "a count first": f"24 4\n{text(ROWS, ' ')}",
    "comments": f"# x y z w\n% more\n{CLEAN}// the end\n",
    "footer": f"id,x,y,z,w\n{text([[i, *row] for i, row in enumerate(ROWS)])}Total,1.5,2.5,3.5,4.5\n",
    "pandas": FRAME.to_csv(),
    "pandas without names": pd.DataFrame(POINTS).to_csv(),
    "pandas without names or index": pd.DataFrame(POINTS).to_csv(index=False),
    "R's write.table": '"x" "y" "z" "w"\n'
    + text([[f'"{name}"', *row] for name, row in zip(NAMES, ROWS, strict=True)], " "),
    "ids and labels": FRAME.assign(
        sample_id=range(900, 660, -10), label=[0, 1] * 12, code=[f"1_{i}" for i in range(24)]
    ).to_csv(index=False),
    "names with spaces": FRAME.set_axis(NAMES).to_csv(sep="\t"),
    "a counter without header": text([[i + 1, *row] for i, row in enumerate(ROWS)]),
    "a line break in a cell": FRAME.assign(note=["one\ntwo"] * 24).to_csv(index=False),
    "years as names": FRAME.set_axis(range(2019, 2023), axis=1).to_csv(index=False),
    "wavelengths as names": FRAME.set_axis([400, 400.5, 401, 401.5], axis=1).to_csv(index=False),
    "colours first": "colour,x,y,z,w\n" + text([[("#ff0000", "blue")[i % 2], *row] for i, row in enumerate(ROWS)]),
    "numpy's header, two trials": "# time x y z w\n" + text([[i % 12 / 10, *row] for i, row in enumerate(ROWS)], " "),
    "xyz": "24\n-76.4\n" + text([["C", *row] for row in ROWS], " "),
    "statistics below": FRAME.set_axis(NAMES).to_csv() + "Mean,0.1,0.1,0.1,0.1\nSD,0.7,0.7,0.7,0.7\n",
    "transposed": text(POINTS.T.tolist()),
    "transposed with names": FRAME.T.to_csv(),
    "minus signs": CLEAN.replace("-", "−"),
    "Fortran": text([[f"{v:.5E}".replace("E", "D") for v in row] for row in ROWS], " "),
    "JSON": str(ROWS),
}


@pytest.mark.parametrize("form", CLOUDS)
def test_clouds_as_people_save_them(load, form):
    assert np.array_equal(load(CLOUDS[form], "DATA.CSV").points, POINTS)


LOWER = [row[:i] for i, row in enumerate(FULL)]
MATRICES = {
    "square": text(FULL),
    "lower": text(LOWER),
    "lower with diagonal": text([row[: i + 1] for i, row in enumerate(FULL)], " "),
    "upper, flush left": text([row[i + 1 :] for i, row in enumerate(FULL)]),
    "upper with diagonal": text([row[i:] for i, row in enumerate(FULL)]),
    "upper, flush right": text([[""] * (i + 1) + row[i + 1 :] for i, row in enumerate(FULL)]),
    "upper half only": text(np.triu(MATRIX).tolist()),
    "blank diagonal": text([[*row[:i], "-", *row[i + 1 :]] for i, row in enumerate(FULL)]),
    "named": pd.DataFrame(MATRIX, NAMES, NAMES).to_csv(),
    "named lower": pd.DataFrame(np.where(np.tri(24, k=-1), MATRIX, np.nan), NAMES, NAMES).to_csv(),
    "named upper": pd.DataFrame(np.where(np.tri(24).T, MATRIX, np.nan), NAMES, NAMES).to_csv(),
    "numbered": pd.DataFrame(MATRIX).to_csv(),
    "numbered on top": pd.DataFrame(MATRIX).to_csv(index=False),
    "numbered by ids": pd.DataFrame(MATRIX, range(100, 340, 10), range(100, 340, 10)).to_csv(),
    "row names last": pd.DataFrame(MATRIX, columns=NAMES).assign(**{"": NAMES}).iloc[:, ::-1].to_csv(index=False),
    "columns in another order": pd.DataFrame(MATRIX, NAMES, NAMES)[NAMES[::-1]].to_csv(),
    "ids on top": pd.DataFrame(MATRIX, columns=range(101, 269, 7)).to_csv(index=False),
    "ids at the side": pd.DataFrame(MATRIX, range(101, 269, 7)).to_csv(header=False),
    "PHYLIP": "24\n" + text([[f"s{i}", *row] for i, row in enumerate(FULL)], " "),
    "PHYLIP, lower": "24\n" + text([[f"s{i}", *row] for i, row in enumerate(LOWER)], " "),
}


@pytest.mark.parametrize("form", MATRICES)
@pytest.mark.parametrize("kind", [None, "distances"])
def test_matrices_as_people_save_them(load, form, kind):
    assert np.array_equal(load(MATRICES[form], kind=kind).matrix, MATRIX)


def test_points_on_a_line_are_no_counter(load):
    line = np.abs(np.subtract.outer(np.arange(10), np.arange(10)))
    assert np.array_equal(load(text(line.tolist())).matrix, line)
    assert np.array_equal(load(text([row[:i] for i, row in enumerate(line.tolist())])).matrix, line)


def test_a_first_row_of_numbers_is_never_taken_silently(load):
    rounded, whole = (
        pd.DataFrame(values).to_csv(index=False) for values in (POINTS[:, :2].round(1), (POINTS * 99).astype(int))
    )
    assert [len(load(rounded, header=header)) for header in (None, True, False)] == [24, 24, 25]
    assert [len(load(whole, header=header)) for header in (None, True)] == [25, 24]
    assert "(--no-header)" in load(rounded).notes[1] and "(--header)" in load(whole).notes[1]


@pytest.mark.parametrize(
    "contents",
    [
        str((POINTS[:, :2] * 9999 + 9999).astype(int).tolist()),
        "24 2\n" + text(POINTS[:, :2].tolist(), " "),
        "Points: 24\n" + text((POINTS[:, :2] * 99).astype(int).tolist(), " "),
        "row,col\n" + text([[i // 5 * 3, i % 5] for i in range(24)]),
    ],
)
def test_points_in_the_plane(load, contents):
    assert load(contents).points.shape == (24, 2)


@pytest.mark.parametrize(
    "names", [["source", "target", "weight"], ["from", "to"], ["i", "j", "distance"], ["node1", "node2", "length"]]
)
@pytest.mark.parametrize("index", [False, True])
def test_headed_edge_lists(load, names, index):
    frame = pd.DataFrame([[i, (i + 1) % 60, 1][: len(names)] for i in range(60)], columns=names)
    assert cupviz.analyze(load(frame.to_csv(index=index))).barcode[1].tolist() == [[1, np.inf]]


def test_facets_under_a_header_or_in_brackets(load):
    assert len(load("v1,v2,v3\n0,1,2\n0,1,3\n0,2,3\n1,2,3", kind="complex").vertices) == 4
    assert cupviz.analyze(load("[0, 1] : 1\n[1, 2] : 1\n[0, 2] : 1")).betti_numbers(1) == [1, 1]


def test_condensed_distances(load):
    assert np.array_equal(load(text([squareform(MATRIX)]), kind="distances").matrix, MATRIX)
    assert np.array_equal(
        load(text([np.concatenate(LOWER)]), "x.lower_distance_matrix", kind="distances").matrix, MATRIX
    )


def test_correlations(load):
    correlations = np.corrcoef(POINTS)
    for contents in (
        pd.DataFrame(correlations).to_csv(),
        text([row[: i + 1] for i, row in enumerate(correlations.tolist())]),
    ):
        assert np.allclose(load(contents).matrix, 1 - correlations)


def test_edge_lists(load):
    space = load("source,target,weight\nb,a,1.5\nb,c,0\nc,b,0\nd,d,0\n")
    assert (space.matrix.nnz, space.matrix[0, 1], len(space)) == (4, 1.5, 4)
    assert cupviz.analyze(load("1 2\n2 3\n3 4\n4 1\n", kind="edges")).barcode[1].tolist() == [[1, np.inf]]


@pytest.mark.parametrize(
    ("contents", "words", "option", "shape"),
    [
        (CLEAN.replace(str(ROWS[0][1]), "NA"), "line 1, column 2 has no value", {"drop_missing": True}, (23, 4)),
        (CLEAN + "1.5,2.5\n", "line 25, column 3", {"drop_missing": True}, (24, 4)),
        (CLEAN.replace(str(ROWS[0][1]), "O.5"), "line 1, column 2 holds 'O.5'", {"columns": [1, 3]}, (24, 2)),
        (text([*ROWS[:23], ["1.2.3", *ROWS[23][1:]]]), "line 24, column 1 holds", {"columns": [2]}, (24, 1)),
        (text(np.tile(POINTS, (3, 2)).T.tolist()), "--transpose", {"transpose": True}, (72, 8)),
        ("1,234\t5,678\n2,345\t6,789\n", "decimals or thousands", {"decimal": ","}, (2, 2)),
        ("1,05,2,50\n3,25,4,75\n", "both separators and decimal marks", {"decimal": "."}, (2, 4)),
        ("0 1 2\n0 1 3\n0 2 3\n1 2 3\n", "facets of a complex, or points", {"kind": "points"}, (4, 3)),
        ("2,1,0\n1,2,1\n0,1,2\n", "symmetric, but its diagonal", {"kind": "points"}, (3, 3)),
        (text(squareform(MATRIX)[:, None]), "series, or a triangle", {"kind": "points"}, (276, 1)),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(load, contents, words, option, shape):
    with pytest.raises(cupviz.InputError, match=words):
        load(contents)
    assert load(contents, **option).points.shape == shape


@pytest.mark.parametrize(
    ("contents", "options", "words"),
    [
        ("", {}, "no data"),
        ("Dear reader,\nthis is a letter.", {}, "No numbers"),
        (b"\x1f\x8b\x08\x00\x01\x02", {}, "binary file"),
        (CLEAN + "1,2,inf,3\n", {}, "line 25, column 3 is infinite"),
        (CLEAN, {"kind": "distances"}, "24 rows and 4 columns"),
        (text(FULL[:-1]), {}, "23 rows and 24 columns.*lost row"),
        (text([[f"({-v})" if v < 0.5 else v for v in row] for row in ROWS]), {}, "which is not a number"),
        (CLEAN, {"kind": "height"}, "not height"),
        (CLEAN, {"kind": "torus"}, "no kind"),
        (CLEAN, {"columns": ["q"]}, "no column 'q'"),
        (CLEAN, {"metric": "eval"}, "no metric"),
        ("a b 1\nb a 2\n", {"kind": "edges"}, "line 2 has another length at line 1"),
        ("a b -1\n", {"kind": "edges"}, "line 1"),
        ("1,2\n2,1\n", {"kind": "correlations"}, "Row 1, column 2 is 2"),
    ],
)
def test_refusals(load, contents, options, words):
    with pytest.raises(cupviz.InputError, match=words):
        load(contents, **options)


def test_what_was_left_out_or_doubted_is_said(load):
    space = load(FRAME.assign(id=range(24), group=["a", "b"] * 12, n=[1, 2, 3] * 8).to_csv(index=False))
    assert space.notes[:2] == ("24 points in R⁵.", "Columns id, group left out.")
    assert "Column n holds whole numbers" in space.notes[2]
    assert about(space).labels.tolist() == ["a", "b"] * 12


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("ratio", "lasts"), [(3**0.5, True), (2, False)])
def test_series_at_the_defaults(load, ratio, lasts, seed):
    t = 0.1 * np.arange(6000)
    signal = np.cos(t) + np.cos(ratio * t) + np.random.default_rng(seed).normal(0, 0.05, len(t))
    np.savetxt(file := io.BytesIO(), np.column_stack([t, signal]) if seed else signal)
    result = cupviz.analyze(load(file.getvalue(), kind="series" if seed < 2 else None))
    assert (
        any(length == 2 and summary.grade(result, point) for point, length in enumerate(result.diagram[:, 2])) == lasts
    )


def test_a_delay_embedding_with_given_settings(load):
    assert load("5\n1\n4\n2\n3\n", kind="series", embed_dim=2, delay=3).points.tolist() == [[5, 2], [1, 3]]
    with pytest.raises(cupviz.InputError, match=r"too few.*--delay"):
        load("5\n1\n4\n", kind="series", embed_dim=2, delay=3)
