"""Arrays, tables, sounds and graphs in the variants that their own libraries write, against those libraries' values."""

import gzip
import io
import json

import h5py
import hdf5storage
import netCDF4
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import soundfile
from pyarrow import parquet
from scipy import sparse
from scipy.io import mmread, mmwrite, savemat

import cupviz
from cupviz import limits
from cupviz.readers import compressed
from cupviz.spaces.space import appearance_of
from tests.readers.container_files import FRAME, GRAPH, GROUPS, POINTS, written
from tests.readers.image_files import PIXELS, VOXELS, npy

ADJACENCY = nx.to_numpy_array(GRAPH)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*valid_range not used")
def test_netcdf(tmp_path):
    variants = {
        "packed": ("i2", -32767, {"scale_factor": 0.5, "add_offset": 280.0}),
        "default_fill": (">f4", None, {}),
        "missing": ("f4", None, {"missing_value": np.float32(-999.9), "valid_range": np.float32([30, 180])}),
        "range_of_unpacked_values": ("i2", -1, {"scale_factor": 0.5, "valid_range": [0.5, 100.5]}),
        "unsigned": ("i1", -1, {"_Unsigned": "true"}),
    }
    with netCDF4.Dataset(path := tmp_path / "field.nc", "w") as file:
        for name, size in {"time": None, "level": 1, "y": 5, "x": 7}.items():
            file.createDimension(name, size)
        for name, (dtype, fill, attributes) in variants.items():
            endian = "big" if ">" in dtype else "native"
            variable = file.createVariable(name, dtype, tuple(file.dimensions), "zlib", fill_value=fill, endian=endian)
            variable.setncatts(attributes)
            variable[0, 0] = np.ma.masked_less(PIXELS, 20)
    with netCDF4.Dataset(path) as file:
        for name in variants:
            expected = file[name][0, 0].astype(float).filled(np.inf)
            assert np.isinf(expected).any() and np.array_equal(
                expected[2], np.where(np.isinf(expected), np.inf, PIXELS)[2]
            )
            assert np.array_equal(cupviz.load(path, "image", variable=name, drop_missing=True).values, expected), name


@pytest.mark.slow
def test_the_bounds_and_dimensions_of_netcdf_are_no_data(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "field.nc", "w") as file:
        for name, size in zip("tyxb", (*VOXELS.shape, 2), strict=True):
            file.createDimension(name, size)
        file.createVariable("t", "f8", "t").bounds = "edges"
        file.createVariable("edges", "f8", ("t", "b"))[:] = np.ones((5, 2))
        file.createVariable("heat", "u1", tuple("tyx"))[:] = VOXELS
    volume = cupviz.load(path)
    assert np.array_equal(volume.values, VOXELS) and volume.notes[1] == "Variable heat was read, and not t, edges."


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{"format": "fixed"}, {"format": "table"}, {"format": "table", "data_columns": ["y"]}]
)
def test_pandas_hdf5(tmp_path, options):
    frame = FRAME.assign(y=np.arange(24) ** 2 % 7, z=FRAME.z.astype("f4"), when=pd.date_range("2020", periods=24))
    frame = frame.assign(side=GROUPS.astype(object)).set_axis(pd.MultiIndex.from_product([[5, 2], np.arange(12) ** 2]))
    frame.to_hdf(path := tmp_path / "frame.h5", key="run", **options)
    space = cupviz.load(path)
    assert np.array_equal(space.points, pd.read_hdf(path)[list("xyzw")].to_numpy(float))
    assert "when, side left out" in " ".join(space.notes)


def test_a_compression_plugin_is_refused_by_name(tmp_path):
    pd.DataFrame(np.zeros((3000, 3))).to_hdf(tmp_path / "frame.h5", key="run", complib="blosc", complevel=5)
    with pytest.raises(cupviz.InputError, match="compressed with the plugin blosc"):
        cupviz.load(tmp_path / "frame.h5")


@pytest.mark.slow
@pytest.mark.parametrize("version", ["4", "5", "7.3"])
def test_matlab(tmp_path, version):
    path, arrays = str(tmp_path / "data.mat"), {"points": POINTS}
    arrays |= {} if version == "4" else {"run": {"volume": VOXELS}}
    if version == "7.3":
        hdf5storage.savemat(path, arrays, store_python_metadata=False)
    else:
        savemat(path, arrays | {"graph": sparse.csc_array(ADJACENCY)}, format=version, do_compression=True)
        assert np.array_equal(cupviz.load(path, variable="graph").matrix.toarray(), ADJACENCY)
    assert np.array_equal(cupviz.load(path, variable="points").points, POINTS)
    assert version == "4" or np.array_equal(cupviz.load(path, variable="run.volume").values, VOXELS)


@pytest.mark.slow
def test_a_large_array_is_fetched_by_itself(load):
    volume = np.zeros((170, 170, 170), np.uint8)
    volume[1, 2, 3] = 9

    def write(file):
        with h5py.File(file, "w") as opened:
            opened.create_dataset("volume", data=volume, compression="gzip")

    for data in written(write), written(lambda file: savemat(file, {"volume": volume}, do_compression=True)):
        assert np.array_equal(load(data).values, volume)


LISTS = [None, *POINTS[1:].tolist()]
ARROW = {
    "list": pa.array(LISTS),
    "large list": pa.array(LISTS, pa.large_list(pa.float64())),
    "list of lists": pa.array([None, *POINTS[1:].reshape(-1, 2, 2).tolist()]),
    "a short list": pa.array([[0.5], *LISTS[1:]]),
    "struct": pa.array([None, *FRAME[1:].set_axis(list("abcd"), axis=1).to_dict("records")]),
    "nested struct": pa.array([None, *({"at": {"xy": row[:2]}, "zw": row[2:]} for row in LISTS[1:])]),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", ARROW)
def test_nested_columns(load, form):
    table = pa.table({"pos": ARROW[form], "u": POINTS[:, 0]})
    frame, expected = table.to_pandas(types_mapper=pd.ArrowDtype), POINTS[1:, [0, 1, 2, 3, 0]]
    data = written(lambda file: parquet.write_table(table, file)) if " " in form else frame.to_parquet()
    assert np.array_equal(load(data, drop_missing=True).points, expected)
    assert np.array_equal(cupviz.load(frame, drop_missing=True).points, expected)
    with pytest.raises(cupviz.InputError, match=r"row 1, column pos.* has no value"):
        cupviz.load(table)


def test_lists_that_are_no_vectors_are_left_out():
    frame = FRAME.assign(path=[[0.5] * (1 + row % 5) for row in range(24)], parts=[[{"a": 1}]] * 24)
    space = cupviz.load(frame)
    assert np.array_equal(space.points, POINTS) and "Columns path, parts left out." in space.notes


@pytest.mark.parametrize("dtype", ["<f2", ">f4", ">f8", ">i2", "u8", "?"])
def test_numpy(load, dtype):
    values = np.abs(POINTS * 50).astype(dtype)
    for data in npy(values), npy(np.asfortranarray(values)), written(lambda file: np.savez_compressed(file, values)):
        assert np.array_equal(load(data, kind="points").points, values)


def test_no_field_of_records_is_lost_unsaid(load):
    records = np.zeros(24, [("at", [("x", float), ("y", ">f8")]), ("wave", complex)])
    records["at"]["x"], records["at"]["y"] = POINTS.T[:2]
    space = load(npy(records))
    assert np.array_equal(space.points, POINTS[:, :2]) and "Column wave left out." in space.notes


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("field", ["real", "integer", "pattern"])
def test_matrix_market(load, field, symmetry):
    data = written(lambda file: mmwrite(file, sparse.coo_array(ADJACENCY.astype(int)), field=field, symmetry=symmetry))
    assert np.array_equal(load(data).matrix.toarray(), mmread(io.BytesIO(data)).toarray())


@pytest.mark.parametrize("form", [("WAV", "FILE"), ("WAV", "BIG"), ("WAVEX", "FILE"), ("RF64", "FILE")])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_sound(load, subtype, form):
    wave = np.sin(np.outer(np.arange(80), [0.3, 0.5])) / 2
    data = written(lambda file: soundfile.write(file, wave, 8000, subtype, form[1], form[0]))
    bits = int(subtype[4:].lstrip("U")) if "PCM" in subtype else 1
    stored = soundfile.read(io.BytesIO(data))[0] * 2 ** (bits - 1) + 128 * (bits == 8)
    assert np.array_equal(appearance_of(load(data)).signal, stored)


def test_formulas_without_values_are_reported(load):
    book = openpyxl.Workbook()
    for number, row in enumerate(POINTS.tolist(), start=1):
        book.active.append([*row, f"=A{number}*2"])
    space = load(written(book.save))
    assert np.array_equal(space.points, POINTS) and "Formulas without a saved value" in space.notes[1]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("write", [nx.adjacency_data, nx.cytoscape_data, nx.node_link_data])
def test_json_graphs(load, write, kind):
    assert np.array_equal(load(json.dumps(write(kind(GRAPH)))).matrix.toarray(), ADJACENCY)


def test_a_json_tree(load):
    tree = nx.bfs_tree(nx.balanced_tree(2, 2), 0)
    assert np.array_equal(load(json.dumps(nx.tree_data(tree, 0))).matrix.toarray(), nx.to_numpy_array(nx.Graph(tree)))


@pytest.mark.parametrize("weights", ["strength", "length"])
def test_edges_that_differ_by_direction(load, weights):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", "b", 4), ("b", "a", 2), ("b", "c", 4), ("c", "d", 5), ("d", "a", 2)])
    files = nx.to_pandas_edgelist(graph).to_csv(index=False), npy(nx.to_numpy_array(graph))
    for data in *files, written(lambda file: mmwrite(file, nx.to_scipy_sparse_array(graph))):
        with pytest.raises(cupviz.InputError, match="--weights"):
            load(data, kind="edges")
        space = load(data, kind="edges", weights=weights)
        assert np.array_equal(space.matrix.toarray(), cupviz.load(graph, weights=weights).matrix.toarray())
        assert "others were left out: 1." in " ".join(space.notes)


@pytest.mark.parametrize("data", ["source,target,weight\na,b,inf\nb,c,2", "a b {'weight': inf}\nb c {'weight': 2}"])
def test_an_infinite_strength_is_the_shortest_edge(load, data):
    lengths = load(data, weights="strength").matrix
    assert lengths.nnz == 4 and lengths[0, 1] < 1e-100 and lengths[1, 2] == 0.5


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        ("math,reading,gpa", None),
        ("systolic,diastolic,weight", None),
        ("start age,end age,dose", None),
        ("age,height,weight", cupviz.PointCloud),
        ("score1,score2,weight", cupviz.PointCloud),
        ("pulse (bpm),breaths (1/min),gpa", cupviz.PointCloud),
        ("V1,V2,V3", cupviz.DistanceMatrix),
        ("node_a,node_b,cost", cupviz.DistanceMatrix),
        ("head,tail,w", cupviz.DistanceMatrix),
    ],
)
def test_headings_outweigh_a_guess_at_edges(load, header, kind):
    data = header + "".join(f"\n{40 + i},{40 + (i + 7) % 30},{2 + np.sin(i):.2f}" for i in range(30))
    if kind:
        assert isinstance(load(data), kind)
    else:
        with pytest.raises(cupviz.InputError, match="edges or to points"):
            load(data)
        assert isinstance(load(data, weights="length"), cupviz.DistanceMatrix)


@pytest.mark.parametrize("options", [{}, {"columns": ["none"]}, {"kind": "edges"}])
def test_an_error_shortens_a_long_name(load, options):
    with pytest.raises(cupviz.InputError) as refusal:
        load("x,y," + "long name " * 180 + "\n" + "1.5,2.5,3.5\n" * 3 + "1.5,2.5,\n", **options)
    assert "long name" in str(refusal.value) and len(str(refusal.value)) < 300


@pytest.mark.parametrize(
    ("shape", "words"),
    [((10_001, 10_001), "100,000,000 cells"), ((70_000, 2000), "134,217,728 cells"), ((300,) * 3, "27,000,000 cells")],
)
def test_a_large_array_is_refused_by_its_header(load, shape, words):
    header = {"descr": "<f4", "fortran_order": False, "shape": shape}

    def write(file):
        with h5py.File(file, "w") as opened:
            opened.create_dataset("x", shape, "f4", chunks=True)

    for data in written(lambda file: np.lib.format.write_array_header_1_0(file, header)), written(write):
        with pytest.raises(cupviz.InputError, match=words):
            load(data)


def test_a_packed_table_is_refused_before_its_end(load, monkeypatch):
    monkeypatch.setattr(limits, "POINTS", 10**5)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 8 * 10**5)
    monkeypatch.setattr(compressed, "_BLOCK", 10**4)
    table = b"0,1,0,2,5,0,0,0,3,1\n" * 20_000
    for data in gzip.compress(table)[:-20], table + b"x" * 10**5:  # each would be another error at its end
        with pytest.raises(cupviz.InputError, match=r"100,000 cells\. Give a sample"):
            load(data)
