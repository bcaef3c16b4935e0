"""Packed files, Parquet, HDF5, Matrix Market, JSON, sound, molecules, and the formats that are refused by name."""

import gzip
import pickle
import tarfile

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import wavfile

import cupviz
from cupviz import limits
from cupviz.spaces.point_names import records_of
from cupviz.spaces.space import appearance_of
from tests.cases import public
from tests.readers import container_files as files
from tests.readers.container_files import ATOMS, CLOUDS, ELEMENTS, GROUPS, HDF5, POINTS, pdb, written, xyz


@pytest.mark.slow
@pytest.mark.parametrize("form", [*CLOUDS, *HDF5])
def test_the_same_cloud(load, form):
    space = load((CLOUDS | HDF5)[form], "data")
    assert np.array_equal(space.points, POINTS)
    if form in ("Parquet", "JSON lines", "HDF5"):
        assert appearance_of(space).labels.tolist() == GROUPS.tolist()


def test_a_packed_file_is_read_by_its_inner_name(load):
    assert load(gzip.compress(b"0 1\n1 2\n2 0\n"), "loop.edgelist.gz").matrix.nnz == 6
    with pytest.raises(cupviz.InputError, match=r"several files: a\.csv, b\.csv"):
        load(files.zipped({"a.csv": "1", "b.csv": "2"}))


@pytest.mark.parametrize("form", ["gzip", "bzip2", "xz", "zip from macOS", "Parquet", "Matrix Market", "HDF5"])
def test_the_limit_on_unpacked_size(load, monkeypatch, form):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 400)
    with pytest.raises(cupviz.InputError, match=r"limit of .* 50 cells") as refusal:
        load((CLOUDS | HDF5)[form])
    assert "readable" not in str(refusal.value)


def test_anndata(load):
    contents, counts = files.anndata()
    assert load(contents).notes[1].startswith("Variable X was read, and not obsm/X_pca")
    space = load(contents, variable="X_pca")
    assert np.array_equal(space.points, POINTS) and appearance_of(space).labels.tolist() == GROUPS.tolist()
    assert records_of(space).names[3] == "cell3"
    assert np.array_equal(load(contents, variable="X").points, counts)


def test_a_sparse_matrix_from_matlab(load):
    graph = sparse.csc_array(nx.to_numpy_array(files.GRAPH))
    members = {"D/data": graph.data, "D/ir": graph.indices, "D/jc": graph.indptr, "name": np.ones((1, 9), np.uint16)}
    contents = files.matlab(members, {"D": {"MATLAB_sparse": 5}, "name": {"MATLAB_class": np.bytes_("char")}})
    assert np.array_equal(load(contents).matrix.toarray(), graph.toarray())


def test_other_arrays_become_columns(load):
    space = load(written(lambda file: np.savez(file, x=POINTS, score=POINTS[:, 0], side=GROUPS, few=[1, 2])))
    assert np.array_equal(records_of(space).columns["score"], POINTS[:, 0])
    assert space.notes[1:3] == ("Variable x was read, and not few.", "Kept as columns to colour by: score, side.")


def test_a_record_may_hold_a_vector(load):
    records = np.rec.fromarrays([np.arange(len(POINTS)), POINTS], [("id", int), ("pos", float, POINTS.shape[1:])])

    def write(file):
        with h5py.File(file, "w") as opened:
            opened["particles"] = records

    for contents in written(write), written(lambda file: np.save(file, records)):
        assert np.array_equal(load(contents).points, POINTS)


def test_public_cells():
    space = cupviz.load(public("eff-ph/pallium_scVI_IPC.h5"), variable="scVI")
    assert space.points.shape == (26_625, 10) and records_of(space).columns["CellCycle"].dtype == float


def test_hdf5_never_reaches_another_file(load, tmp_path):
    (other := tmp_path / "other.h5").write_bytes(files.hdf5({"x": POINTS}))
    (raw := tmp_path / "raw").write_bytes(POINTS.tobytes())

    def write(file):
        with h5py.File(file, "w") as root:
            root["link"], root["by_way_of"] = h5py.ExternalLink(other, "/"), h5py.SoftLink("/link/x")
            root.create_dataset("stored", POINTS.shape, float, external=[(raw, 0, POINTS.nbytes)])
            layout = h5py.VirtualLayout(POINTS.shape, float)
            layout[:] = h5py.VirtualSource(other, "x", POINTS.shape)
            root.create_virtual_dataset("virtual", layout)
            root["itself"] = root

    with pytest.raises(cupviz.InputError, match="by_way_of, link, stored, virtual leads elsewhere"):
        load(written(write))


@pytest.mark.parametrize("seed", range(4))
def test_damaged_hdf5(load, seed):
    contents, random = np.frombuffer(files.anndata()[0], np.uint8).copy(), np.random.default_rng(seed)
    contents[random.integers(8, 2000, 300)] = random.integers(0, 256, 300)
    with pytest.raises(cupviz.InputError, match="not a readable HDF5 file"):
        load(contents.tobytes() if seed else HDF5["MATLAB"][:-500])


def test_a_parquet_file_that_makes_arrow_abort(load):
    contents, histogram = pd.DataFrame({"x": [1.5, 2.5]}).to_parquet(), b"\x19\x26\x00\x04"
    pytest.importorskip("pyarrow", "18", reason="Earlier versions write no histogram to damage")
    assert histogram in contents
    with pytest.raises(cupviz.InputError, match="not a readable Parquet file"):
        load(contents.replace(histogram, b"\x19\x16\x80\x00"))


WHOLE = CLOUDS | {"GraphML": files.GRAPHS["GraphML"], "WAV": files.WAV, "XYZ": xyz(ATOMS).encode()}


@pytest.mark.parametrize("form", WHOLE)
def test_a_file_that_ends_early_is_refused(load, form):
    with pytest.raises(cupviz.InputError, match=r"not a readable|damaged|promises"):
        load(WHOLE[form][: len(WHOLE[form]) * 4 // 5])


def test_sound(load):
    assert np.array_equal(appearance_of(load(files.WAV)).signal.ravel(), files.SAMPLES)
    stereo = written(lambda file: wavfile.write(file, 8000, np.c_[files.SAMPLES, -files.SAMPLES]))
    assert appearance_of(load(stereo)).signal.shape == (80, 2)
    assert np.array_equal(appearance_of(load(stereo, columns=[2])).signal.ravel(), -files.SAMPLES)


MOLECULES = {
    "PDB": ("HEADER    A TEST\n" + pdb(ATOMS) + "TER\nEND\n", ""),
    "PDB without elements": ("\n".join(line[:54] for line in pdb(ATOMS).splitlines()), ""),
    "PDB with second places": (pdb(ATOMS, "A") + pdb(ATOMS + 1, "B"), "left out: 24"),
    "PDB with models": (f"MODEL        1\n{pdb(ATOMS)}ENDMDL\nMODEL        2\n{pdb(ATOMS + 1)}ENDMDL\n", "2 models"),
    "XYZ": (xyz(ATOMS), ""),
    "XYZ with frames": (xyz(ATOMS, "0.0 -76.4 1") + xyz(ATOMS + 1, "0.5 -76.3 2"), "2 models"),
    "extended XYZ": (xyz(ATOMS, "Properties=species:S:1:pos:R:3:forces:R:3", " 0.1 0.2 0.3"), "forces 3"),
}


@pytest.mark.parametrize("form", MOLECULES)
def test_molecules(load, form):
    contents, words = MOLECULES[form]
    space = load(contents)
    assert np.array_equal(space.points, ATOMS) and appearance_of(space).labels.tolist() == ELEMENTS
    assert words in space.notes[-1] and len(space.notes) == 1 + bool(words)
    if "models" in words:
        assert np.allclose(load(contents, variable="2").points, ATOMS + 1)


def test_an_atom_that_is_cut_short(load):
    with pytest.raises(cupviz.InputError, match=r"line 24, .* is not an atom"):
        load(pdb(ATOMS)[:-28])


def tar(file):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("points.csv"))


@pytest.mark.parametrize(
    ("contents", "name"),
    [
        ("# a triangle\n0\n0\n0\n1 0 1\n1 1 2\n1 0 2\n", "PHAT"),
        ("0\n0\n1 0 1\n0\n1 1 3\n1 0 3\n2 2 4 5", "PHAT"),
        (pickle.dumps(POINTS), "pickle"),
        (written(tar), "tar"),
        (written(files.FRAME.to_feather), "Feather"),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), "R's data"),
        (written(lambda file: nx.write_gml(files.GRAPH, file)), "GML"),
        (written(lambda file: nx.write_gexf(files.GRAPH, file)), "GEXF"),
        (written(lambda file: nx.write_pajek(files.GRAPH, file)), "Pajek"),
        ("water\n 1\n    1SOL     OW    1   0.126   1.624   1.679\n 1.8 1.8 1.8\n", "GROMACS"),
        ("a\nb\n" + " 1 0.0 0.0 0.0\n" * 4 + " 8 0.0 0.0 0.0 0.0\n0.5\n", "cube"),
        ("Si\n1.0\n5 0 0\n0 5 0\n0 0 5\nSi\n1\nDirect\n0 0 0\n", "VASP"),
        ("c a road\np sp 2 1\na 1 2 7\n", "DIMACS"),
        ("data_1ABC\n#\nloop_\n_atom_site.id\n1\n", "mmCIF"),
    ],
    ids=lambda value: value if len(value) < 10 else "",
)
def test_formats_that_are_refused_by_name(load, contents, name):
    with pytest.raises(cupviz.InputError, match=f"This is .*{name}.*does not read that format\\. \\w"):
        load(contents)
