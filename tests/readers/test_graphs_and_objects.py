"""Graphs in each format, the ways to measure them, and other libraries' objects."""

import warnings

import gudhi
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.spatial.distance import pdist, squareform

import cupviz
from cupviz import limits
from cupviz.spaces.point_names import records_of
from cupviz.spaces.space import appearance_of
from tests.cases import RP2, region
from tests.readers.container_files import CSV, FRAME, GRAPH, GRAPHS, LABELLED, POINTS, written


@pytest.mark.parametrize("form", [*GRAPHS, "object"])
def test_a_graph_and_the_ways_to_measure_it(load, form):
    def read(**options):
        kind = "edges" if form == "adjacency matrix" else None
        return cupviz.load(GRAPH, **options) if form == "object" else load(GRAPHS[form], kind=kind, **options)

    assert np.array_equal(read().matrix.toarray(), nx.to_numpy_array(GRAPH))
    assert cupviz.analyze(read()).betti_numbers(5) == [2, 1, 0]
    assert np.array_equal(read(shortest_paths=True).matrix, nx.floyd_warshall_numpy(GRAPH))
    weak = nx.Graph(GRAPH)
    nx.set_edge_attributes(weak, {(a, b): 1 / w for a, b, w in GRAPH.edges(data="weight")}, "weight")
    assert np.allclose(read(weights="strength").matrix.toarray(), nx.to_numpy_array(weak))
    paths = read(weights="strength", shortest_paths=True)
    assert np.allclose(paths.matrix, nx.floyd_warshall_numpy(weak))
    assert cupviz.analyze(paths).betti_numbers(9)[0] == 2
    assert "atrix" in form or records_of(paths).names.tolist() == list("abcde")


def test_edges_of_weight_zero(load):
    contents = "source,target,weight\na,b,0\nb,c,2\n"
    assert load(contents, shortest_paths=True).matrix[0].tolist() == [0, 0, 2]
    assert load(contents, shortest_paths=True, weights="strength").matrix[1].tolist() == [np.inf, 0, 0.5]


def test_shortest_paths_have_a_limit_and_need_a_graph(load, monkeypatch):
    assert "shortest_paths was not used" in load(CSV, shortest_paths=True).notes[-1]
    monkeypatch.setattr(limits, "MATRIX_POINTS", 4)
    with pytest.raises(cupviz.InputError, match="5 points are past the limit"):
        cupviz.load(GRAPH, shortest_paths=True)


def test_what_a_graph_has_besides(load):
    graph = nx.MultiDiGraph([(0, 1, {"length": 3, "time": 8}), (1, 0, {"length": 2, "time": 9}), (1, 1, {"length": 1})])
    graph.add_nodes_from((i, {"club": "ab"[i % 2]}) for i in range(4))
    space = load(contents := written(lambda file: nx.write_graphml(graph, file)))
    assert space.matrix[0, 1] == 2 and appearance_of(space).labels.tolist() == list("abab")
    assert all(words in " ".join(space.notes) for words in ("directions", "not time", "Loops", "the shortest was kept"))
    assert load(contents, variable="time").matrix[0, 1] == 8
    assert load(contents, variable="time", weights="strength").matrix[0, 1] == 1 / 9


def test_networkx_lists_numpy_numbers_and_pairs_as_names(load):
    assert load("(0, 0) (0, 1) {'kind': 'a, b', 'weight': np.float64(1.5)}\n").matrix[0, 1] == 1.5


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        ("a b {'weight': 1}\nb c {}\n", "from b to c, at line 2, has no weight.*--drop-missing"),
        ("a b {'weight': -1}\n", "weight -1, which is not a number of 0 or more"),
        ("a b {'weight': 1}\nb c {'wei", "line 2"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml><graph><node id="&a;"/></graph></graphml>', "entities"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
    ],
)
def test_refused_graphs(load, contents, words):
    with pytest.raises(cupviz.InputError, match=words):
        load(contents)


def barcode(data):
    with warnings.catch_warnings(action="error"):
        return [bars.tolist() for bars in cupviz.analyze(data).barcode]


def test_the_columns_of_a_data_frame_have_roles():
    for frame in (
        FRAME,
        pd.DataFrame(POINTS, index=range(100, 76, -1)),
        FRAME.set_axis([f"cell {i}" for i in range(24)]).assign(side="left"),
        FRAME.convert_dtypes().assign(cluster=pd.Categorical(np.arange(24) / 2)),
        FRAME.astype(object).assign(day=pd.date_range("2026-01-01", periods=24, tz="UTC")),
    ):
        assert barcode(frame) == barcode(POINTS)
    with pytest.warns(UserWarning, match="Columns id, side left out"):
        assert cupviz.compare(LABELLED, POINTS).bottleneck == {0: 0, 1: 0, 2: 0}
    assert np.array_equal(cupviz.load(LABELLED, columns=["x", "id"]).points, LABELLED[["x", "id"]])
    with pytest.raises(cupviz.InputError, match=r"row 3, column y has no value.*cupviz\.load"):
        cupviz.analyze(FRAME.assign(y=FRAME.y.where(FRAME.index != 2)))


@pytest.mark.parametrize("shape", [(3, 80), (80, 1), (12, 12), (10, 60)])
def test_the_rows_of_a_data_frame_stay_points(shape):
    values = np.random.default_rng(0).random(shape)
    assert barcode(pd.DataFrame(values)) == barcode(values)


def test_graphs_trees_and_paths(tmp_path):
    assert barcode(GRAPH) == barcode(nx.to_scipy_sparse_array(GRAPH)) and barcode(GRAPH)[1] == [[5, np.inf]]
    tree = gudhi.SimplexTree()
    for value, facet in enumerate(RP2):
        tree.insert(facet, value)
    assert region(cupviz.analyze(tree), 2) == [(9, np.inf)] and cupviz.identify(tree).shape == "projective-plane"
    (path := tmp_path / "points.csv").write_bytes(CSV)
    assert barcode(path) == barcode(str(path)) == barcode(POINTS)
    with pytest.raises(cupviz.InputError, match=r"no file 'torus'.*cupviz\.example"):
        cupviz.analyze("torus")


@pytest.mark.parametrize(("first", "diagonal"), [(0, 0), (1, 0), (0, 1)])
def test_a_ragged_lower_triangle(first, diagonal):
    matrix = squareform(pdist(POINTS))
    rows = [row[: i + diagonal] for i, row in enumerate(matrix)][first:]
    for given in (rows, [row.tolist() for row in rows]):
        assert np.array_equal(cupviz.DistanceMatrix(given).matrix, matrix)
    with pytest.raises(cupviz.InputError, match="each is longer by one"):
        cupviz.DistanceMatrix(rows[:5] + rows[6:])


@pytest.mark.parametrize("form", ["{} {}\n", "{} {} 1.0\n", "v{} v{}\n"])
def test_asking_for_shortest_paths_says_that_the_rows_are_edges(load, form):
    contents = "".join(form.format(*edge) for edge in nx.cycle_graph(12).edges)
    assert cupviz.analyze(load(contents, shortest_paths=True)).barcode[1].tolist() == [[1, 4]]


def test_flags_with_gaps_and_categories_are_no_coordinates(load):
    flags = pd.array([None, *(np.arange(1, len(FRAME)) % 2 == 0)], "boolean")
    frame = FRAME.assign(checked=flags, g=pd.Categorical(np.arange(len(FRAME)) % 2 * 5))
    assert np.array_equal(cupviz.load(frame).points, POINTS) and np.array_equal(load(frame.to_parquet()).points, POINTS)


def test_a_picture_from_pillow_is_an_image():
    picture = Image.fromarray(np.pad(np.uint8([[5]]), 1, constant_values=1))
    assert cupviz.analyze(picture).barcode[1].tolist() == [[1, 5]]


def test_coordinates_in_an_array_each(load):
    contents = written(lambda file: np.savez(file, x=POINTS[:, 0], y=POINTS[:, 1], short=[1, 2]))
    with pytest.raises(cupviz.InputError, match="--columns"):
        load(contents)
    assert np.array_equal(load(contents, columns=["y", "x"]).points, POINTS[:, 1::-1])
    with pytest.raises(cupviz.InputError, match="differ in length"):
        load(contents, columns=["x", "short"])
