"""Counts open as cells × genes, with the values that anndata reads."""

import gzip
import io

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

import cupviz
from cupviz import limits
from cupviz.spaces.point_names import records_of
from cupviz.spaces.space import appearance_of
from tests.readers.container_files import GROUPS, POINTS, hdf5, written, zipped

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:::anndata")]
COUNTS = np.random.default_rng(0).poisson(0.8, (24, 150))
CELLS, GENES = [f"AAC{i}-1" for i in range(24)], ["id", "type", *(f"G{i}" for i in range(148))]
RING = sparse.csr_matrix(np.roll(np.diag(np.arange(1, 25) / 32), 1, axis=1))
RING += RING.T


@pytest.fixture(autouse=True)
def plain_strings():
    with pd.option_context("future.infer_string", False):  # which this version of anndata cannot write
        yield


def assert_counts(space, counts=COUNTS):
    assert np.array_equal(space.points, counts)
    assert records_of(space).names.tolist() == CELLS
    assert np.array_equal(records_of(space).columns["type"], counts[:, 1])


def assert_strengths(space):
    assert np.array_equal(space.matrix.toarray(), RING.power(-1.0).toarray()) and "strength" in str(space.notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "compression"), [(np.array, None), (sparse.csr_matrix, "gzip"), (sparse.csc_matrix, "lzf")]
)
def test_anndata(tmp_path, form, compression):
    obs = pd.DataFrame({"side": pd.Categorical(GROUPS), "depth": pd.array([None, *range(23)], "Int64")}, index=CELLS)
    cells = anndata.AnnData(form(COUNTS), obs.rename_axis("barcode"), pd.DataFrame(index=GENES))
    cells.write_h5ad(path := tmp_path / "cells.h5ad", compression=compression)
    assert_counts(space := cupviz.load(path), sparse.csr_array(anndata.read_h5ad(path).X).toarray())
    assert appearance_of(space).labels.tolist() == GROUPS.tolist()
    assert np.array_equal(records_of(space).columns["obs/depth"], [np.nan, *range(23)], equal_nan=True)


@pytest.mark.slow
def test_the_other_parts_of_anndata(tmp_path):
    cells = anndata.AnnData(COUNTS, pd.DataFrame(index=CELLS), pd.DataFrame(index=GENES), layers={"twice": 2 * COUNTS})
    cells.raw = cells
    cells.obsm["spatial"] = pd.DataFrame(POINTS, CELLS, list("zyxw")).assign(side=pd.Categorical(GROUPS))
    cells.obsp.update(connectivities=RING, distances=RING, dense_connectivities=RING.toarray())
    cells.write_h5ad(path := tmp_path / "cells.h5ad")
    assert_counts(cupviz.load(path, variable="twice"), 2 * COUNTS)
    assert_counts(cupviz.load(path, variable="raw/X"))
    assert np.array_equal(cupviz.load(path, columns=["G3", "id"]).points, COUNTS[:, [5, 0]])
    assert np.array_equal(cupviz.load(path, variable="spatial").points, POINTS)
    assert_strengths(cupviz.load(path, variable="connectivities"))
    assert_strengths(cupviz.load(path, variable="dense_connectivities"))
    for options in {"variable": "distances"}, {"variable": "connectivities", "weights": "length"}:
        assert np.array_equal(cupviz.load(path, **options).matrix.toarray(), RING.toarray())


def compressed(name, matrix):
    return {f"{name}/{part}": getattr(matrix, part) for part in ("data", "indices", "indptr")}


def test_anndata_of_2019(tmp_path):
    members = compressed("X", sparse.csr_array(COUNTS)) | compressed("uns/neighbors/connectivities", RING)
    members["obs"] = np.rec.fromarrays([np.bytes_(CELLS), np.int8(np.arange(24) % 3)], names="index,side")
    members["var"] = np.rec.fromarrays([np.bytes_(GENES)], names="index")
    members["obsm"] = np.rec.fromarrays([POINTS, POINTS[:, :2]], [("X_pca", float, 4), ("X_umap", float, 2)])
    members["uns/side_categories"] = np.bytes_(GROUPS[:3].tolist())
    shapes = {"X": COUNTS.shape, "uns/neighbors/connectivities": RING.shape}
    forms = {name: {"h5sparse_format": "csr", "h5sparse_shape": shape} for name, shape in shapes.items()}
    (path := tmp_path / "old.h5ad").write_bytes(hdf5(members, forms))
    cells, space = anndata.read_h5ad(path), cupviz.load(path, variable="X_pca")
    assert np.array_equal(space.points, cells.obsm["X_pca"])
    assert appearance_of(space).labels.tolist() == cells.obs["side"].tolist() == GROUPS.tolist()
    assert_counts(cupviz.load(path), cells.X.toarray())
    assert_strengths(cupviz.load(path, variable="connectivities"))


def test_anndata_of_2020(tmp_path):
    members = {"X": COUNTS, "obs/_index": np.array(CELLS), "var/_index": np.array(GENES)}
    members |= {"obs/side": np.arange(24) % 3, "obs/__categories/side": GROUPS[:3]}
    frame = {"encoding-type": "dataframe", "encoding-version": "0.1.0", "_index": "_index", "column-order": []}
    (path := tmp_path / "old.h5ad").write_bytes(
        hdf5(members, {"obs": frame | {"column-order": ["side"]}, "var": frame})
    )
    with h5py.File(path, "a") as file:
        file["obs/side"].attrs["categories"] = file["obs/__categories/side"].ref
    assert_counts(space := cupviz.load(path))
    assert appearance_of(space).labels.tolist() == anndata.read_h5ad(path).obs["side"].tolist()


@pytest.mark.parametrize(("group", "names"), [("matrix", "features/name"), ("GRCh38", "gene_names")])
def test_cell_ranger(load, group, names):
    members = compressed(group, sparse.csc_array(COUNTS.T)) | {f"{group}/shape": COUNTS.T.shape}
    assert_counts(load(hdf5(members | {f"{group}/barcodes": np.bytes_(CELLS), f"{group}/{names}": np.bytes_(GENES)})))


def test_loom(load):
    assert_counts(
        load(hdf5({"matrix": COUNTS.T, "row_attrs/Gene": np.bytes_(GENES), "col_attrs/ID": np.bytes_(CELLS)}))
    )


MATRIX = written(lambda file: mmwrite(file, sparse.coo_array(COUNTS.T)))
FOLDER = {
    "matrix.mtx": MATRIX,
    "barcodes.tsv": "\n".join(CELLS).encode(),
    "genes.tsv": "".join(f"ENSG{i}\t{gene}\n" for i, gene in enumerate(GENES)).encode(),
}


def test_a_10x_folder(load, tmp_path):
    (folder := tmp_path / "sample").mkdir()
    with pytest.raises(cupviz.InputError, match="is a folder"):
        cupviz.load(folder)
    for name, contents in FOLDER.items():
        (folder / f"GSM1_{name.replace('genes', 'features')}.gz").write_bytes(gzip.compress(contents))
    assert_counts(cupviz.load(folder))
    assert_counts(load(zipped({f"hg19/{name}": contents for name, contents in FOLDER.items()})))
    with pytest.raises(cupviz.InputError, match="24 cells and 150 genes, but the lists have 1 and 150"):
        load(zipped(FOLDER | {"barcodes.tsv": "AAC"}))


def test_a_10x_matrix_alone(load):
    assert "genes as rows" in load(MATRIX).notes[1]
    mmwrite(file := io.BytesIO(), sparse.coo_array(COUNTS.T), 'metadata_json: {"software_version": "cellranger-7"}')
    assert np.array_equal(load(file.getvalue()).points, COUNTS)
    assert np.array_equal(load(file.getvalue(), transpose=False).points, COUNTS.T)


def test_genes_that_are_never_seen_give_way_at_the_limit(load, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 8 * COUNTS.size)
    matrix = sparse.hstack([sparse.csr_array((24, 900)), sparse.csr_array(COUNTS[:, :60])])
    space = load(written(lambda file: sparse.save_npz(file, matrix.tocsr())))
    assert np.array_equal(space.points, COUNTS[:, :60]) and "only zeros were left out: 900" in space.notes[1]
    assert np.array_equal(records_of(space).columns["901"], COUNTS[:, 0])
