import io

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import cupviz
from cupviz.loading import open_bytes
from cupviz.readers.reading import Options
from cupviz.significance import grading
from cupviz.spaces.point_names import records_of
from cupviz.spaces.space import appearance_of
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
    "an index of times": FRAME.set_axis(np.sqrt(np.arange(24))[::-1]).to_csv(),
    "a counter last, unnamed": FRAME.assign(**{"": range(24)}).to_csv(index=False),
    "R's write.table, with labels": "x y z w sp\n"
    + text([[f'"{i + 1}"', *row, "a"] for i, row in enumerate(ROWS)], " "),
    "the same, saved again": "x,y,z,w,sp,\n" + text([[i + 1, *row, "a"] for i, row in enumerate(ROWS)]),
    "R's names of repeated rows": "x y z w\n"
    + text([[f'"{i // 2}.{i % 2}"', *row] for i, row in enumerate(ROWS)], " "),
    "headed like edges": FRAME.set_axis(["PC1", "PC2", "weight", "w"], axis=1).assign(species="a").to_csv(index=False),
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
    assert np.array_equal(load(text([squareform(MATRIX)]), "flowers.csv", kind="distances").matrix, MATRIX)
    assert np.array_equal(load(text([np.concatenate(LOWER)]), kind="distances", transpose=True).matrix, MATRIX)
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
        (b"\x1f\x07\x08\x00\x01\x02", {}, "binary file"),
        (CLEAN + "1,2,inf,3\n", {}, "line 25, column 3 is infinite"),
        (CLEAN, {"kind": "distances"}, "24 rows and 4 columns"),
        (text(FULL[:-1]), {}, "23 rows and 24 columns.*lost row"),
        (text([[f"({-v})" if v < 0.5 else v for v in row] for row in ROWS]), {}, "which is not a number"),
        (CLEAN, {"kind": "height"}, "not height"),
        (CLEAN, {"kind": "torus"}, "no kind"),
        (CLEAN, {"columns": ["q"]}, "no column 'q'"),
        (CLEAN, {"metric": "eval"}, "no metric"),
        ("a b 1\nb a 2\n", {"kind": "edges"}, "line 2 has another length at line 1"),
        (CLEAN, {"columns": [1, "1"]}, "chosen twice"),
        (pd.DataFrame(POINTS).to_csv(), {"columns": [0, 1]}, "no column 0.*count them from 1"),
        (CLEAN, {"header": 0}, "header is True, False or None"),
        (pd.Series(squareform(MATRIX)).to_csv(), {}, "series, or a triangle"),
        ("0,1,0.5\n1,2,0.7\n", {"kind": "complex"}, "line 1, 0.5 may be a value"),
        (text([squareform(MATRIX)]), {"name": "dist_lower.txt", "kind": "distances"}, "row by row.*column by column"),
        ("from,to,cost\n1,2,1 km\n2,3,2 km\n3,1,900 m\n", {}, "line 4, column cost holds '900 m'.* in km"),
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
    assert appearance_of(space).labels.tolist() == ["a", "b"] * 12


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("ratio", "lasts"), [(3**0.5, True), (2, False)])
def test_series_at_the_defaults(load, ratio, lasts, seed):
    t = 0.1 * np.arange(6000)
    signal = np.cos(t) + np.cos(ratio * t) + np.random.default_rng(seed).normal(0, 0.05, len(t))
    np.savetxt(file := io.BytesIO(), np.column_stack([t, signal]) if seed else signal)
    result = cupviz.analyze(load(file.getvalue(), kind="series" if seed < 2 else None))
    assert (
        any(length == 2 and grading.grade(result, point) for point, length in enumerate(result.diagram[:, 2])) == lasts
    )


def test_a_delay_embedding_with_given_settings(load):
    assert load("5\n1\n4\n2\n3\n", kind="series", embed_dim=2, delay=3).points.tolist() == [[5, 2], [1, 3]]
    with pytest.raises(cupviz.InputError, match=r"too few.*--delay"):
        load("5\n1\n4\n", kind="series", embed_dim=2, delay=3)


@pytest.mark.parametrize("columns", [["0", "1", "2"], [2, 3, 4], ["2", "3", "4"]])
def test_columns_that_are_headed_by_numbers(load, columns):
    assert np.array_equal(load(pd.DataFrame(POINTS[:, :3]).to_csv(), columns=columns).points, POINTS[:, :3])


WAVE = pd.Series(np.sin(np.arange(200) * 0.3).round(4))


@pytest.mark.parametrize("gap", ['""', "", ","])
def test_a_gap_in_a_series_is_not_spliced_silently(load, gap):
    lines = WAVE.astype(str).tolist()
    broken = "\n".join([*lines[:100], gap, *lines[101:]])
    with pytest.raises(cupviz.InputError, match="no value at line 101"):
        load(broken)
    assert any("not evenly spaced" in note for note in load(broken, drop_missing=True).notes)
    for whole in ("\n\n".join(lines), "\n".join([*lines[:100], "# halfway", *lines[100:]])):
        assert np.array_equal(load(whole).points, load("\n".join(lines)).points)


@pytest.mark.parametrize("name", [None, "elapsed", "sec", "ms", "times", "year"])
def test_a_time_column_is_no_coordinate(load, name):
    timed = WAVE.set_axis(pd.Index(WAVE.index / 4, name=name)).rename("v").to_csv()
    assert np.array_equal(load(timed).points, load(WAVE.to_csv(index=False, header=False)).points)


@pytest.mark.parametrize(
    ("contents", "options", "words"),
    [
        (text([*ROWS[:5], [""] * 4, *ROWS[5:]]), {}, "Empty rows were left out, the first at line 6"),
        (FRAME.assign(x=np.arange(24) / 4).to_csv(index=False), {}, "Column x rises evenly"),
        (WAVE.drop(range(50, 60)).rename("v").to_csv(), {}, "not evenly spaced"),
        (CLEAN, {"delay": 3}, "delay was not used"),
        (CLEAN, {"sheet": "a"}, "sheet was not used"),
    ],
)
def test_notes(load, contents, options, words):
    assert words in " ".join(load(contents, **options).notes)


@pytest.mark.parametrize("kind", [None, "correlations"])
@pytest.mark.parametrize("diagonal", [np.nan, 1])
@pytest.mark.parametrize("names", [None, NAMES])
def test_correlations_with_a_constant_variable(load, kind, diagonal, names):
    correlations = np.corrcoef(POINTS)
    correlations[3], correlations[:, 3], correlations[3, 3] = np.nan, np.nan, diagonal
    contents = pd.DataFrame(correlations, names, names).to_csv()
    with pytest.raises(cupviz.InputError, match="point at line 5 has no values"):
        load(contents, kind=kind)
    assert np.allclose(load(contents, kind=kind, drop_missing=True).matrix, 1 - np.corrcoef(np.delete(POINTS, 3, 0)))


def test_correlations_with_holes_never_become_points(load):
    correlations = np.corrcoef(POINTS)
    correlations[[2, 5], [5, 2]] = np.nan
    with pytest.raises(cupviz.InputError, match=r"line 3, column 6 has no value\. A matrix needs all"):
        load(text(correlations.tolist()), drop_missing=True)


RING = pd.DataFrame({"Source": range(60), "Target": [*range(1, 60), 0], "Weight": [1, 2, 3] * 20})


@pytest.mark.parametrize(
    "frame",
    [
        RING.assign(Type="Undirected")[["Source", "Target", "Type", "Weight"]],
        RING.assign(Source="n" + RING.Source.astype(str), Target="n" + RING.Target.astype(str), Id=range(60)),
        RING.assign(type=[0, 1] * 30, year=1999),
    ],
)
@pytest.mark.parametrize("options", [{}, {"columns": ["Source", "Target", "Weight"]}])
def test_edge_lists_with_more_columns(load, frame, options):
    assert cupviz.analyze(load(frame.to_csv(index=False), **options)).barcode[1].tolist() == [[3, np.inf]]


ADJACENCY = np.zeros((60, 60), int)
ADJACENCY[RING.Source, RING.Target] = ADJACENCY[RING.Target, RING.Source] = RING.Weight


@pytest.mark.parametrize(
    "contents",
    [
        RING.set_axis(["Var1", "Var2", "value"], axis=1).iloc[np.arange(60) * 7 % 60].to_csv(index=False),
        text(ADJACENCY.tolist()),
        pd.DataFrame(ADJACENCY).to_csv(),
        text(((ADJACENCY > 0) + np.eye(60, dtype=int)).tolist()),
    ],
    ids=["whole lengths", "adjacency", "numbered adjacency", "loops"],
)
def test_what_may_be_a_graph_is_asked_about(load, contents):
    with pytest.raises(cupviz.InputError, match="kind to edges"):
        load(contents)
    assert cupviz.analyze(load(contents, kind="edges")).betti_numbers(3) == [1, 1, 0]


def test_repeated_points_are_no_adjacency_matrix(load):
    matrix = squareform(pdist(np.repeat(POINTS[:3], 4, axis=0)))
    assert np.array_equal(load(text(matrix.tolist())).matrix, matrix)


@pytest.mark.parametrize("kind", [None, "distances"])
def test_angles_in_float32_have_a_rough_diagonal(load, kind):
    unit = (POINTS / np.linalg.norm(POINTS, axis=1, keepdims=True)).astype(np.float32)
    angles = np.arccos(np.clip(unit @ unit.T, -1, 1))
    space = load(text(angles.tolist()), kind=kind)
    assert angles.diagonal().max() > 1e-4 and np.allclose(space.matrix, angles * (1 - np.eye(24)))
    assert "taken as rounding" in space.notes[1]


def test_pandas_header_above_counts(load):
    counts = np.random.default_rng(0).poisson(9, (30, 6))
    assert np.array_equal(load(pd.DataFrame(counts).to_csv(index=False)).points, counts)


@pytest.mark.parametrize(
    ("contents", "shape"),
    [
        ("PC1,PC2,weight,species\n" + text([[*np.abs(row[:3]), "a"] for row in ROWS]), (24, 3)),
        (text((np.arange(200)[:, None] * [5, 3, 7] + [0, 1, 5]) % 256), (200, 3)),
        ("1.0,2.0,3.0\n" + text(POINTS[:, :3].tolist()), (25, 3)),
        ("first,second\n" + text(np.sort(POINTS[:, :2], axis=0).tolist()), (24, 2)),
    ],
)
def test_clouds_that_resemble_something_else(load, contents, shape):
    assert load(contents).points.shape == shape


@pytest.mark.parametrize(
    ("header", "separator", "kind"),
    [(True, ",", None), (True, ",", "edges"), (True, ",", "complex"), (True, " ", None), (False, ",", "edges")],
)
def test_edges_between_names_without_lengths(load, header, separator, kind):
    rows = [["source", "target"]] * header + list(zip("abcde", "bcdea", strict=True))
    result = cupviz.analyze(load(text(rows, separator), kind=kind))
    assert result.points == 5 and result.betti_numbers(1)[:2] == [1, 1]


def test_a_series_says_what_was_chosen_for_it(load):
    assert "delay 5 (dimension chosen" in load(WAVE.to_csv(), delay=5).notes[-1]


def test_a_suspect_column_carries_its_warning_and_names_the_points_once_left_out():
    tags = np.random.default_rng(0).permutation(900)[:20]
    data = "a,b,tag\n" + "".join(f"{np.cos(tag):.3f},{np.sin(tag):.3f},{tag}\n" for tag in tags)
    reading = open_bytes(data.encode(), "tags.csv", Options())
    assert [use.warning for use in reading.account.columns] == ["", "", reading.notes[0]]
    chosen = open_bytes(data.encode(), "tags.csv", Options(columns=("a", "b")))
    assert records_of(chosen.space).names.tolist() == [str(tag) for tag in tags]
