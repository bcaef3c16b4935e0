import io
import struct
import zipfile
from math import inf

import numpy as np
import pandas as pd
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat

import cupviz
from cupviz import limits
from cupviz.loading import open_bytes
from cupviz.readers.reading import KINDS, Options
from cupviz.readers.simplex_lists import read_simplex_text, simplex_text
from tests.cases import INPUTS, ROOT, RP2, flat_torus, random_filtration, region
from tests.readers import container_files, image_files

POINTS = flat_torus(30).round(5)
RING = trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6)
QUADS = [
    [i * 6 + j, (i + 1) % 8 * 6 + j, (i + 1) % 8 * 6 + (j + 1) % 6, i * 6 + (j + 1) % 6]
    for i in range(8)
    for j in range(6)
]
MIXED = [QUADS[0][:3], [QUADS[0][0], *QUADS[0][2:]], *QUADS[1:]]


def written(write, *arguments, **options):
    write(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def workbook(file, **sheets):
    with pd.ExcelWriter(file) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, startrow=2, startcol=1)


def test_arrays(load):
    records = pd.DataFrame(POINTS, columns=list("abcd")).to_records(index=False)
    for contents in (
        written(np.save, POINTS),
        written(np.save, POINTS.T),
        written(np.save, records),
        written(np.savez_compressed, cloud=POINTS, labels=np.arange(30), junk=np.array([None])),
        written(savemat, {"s": {"x": POINTS}, "n": 3}),
    ):
        assert np.array_equal(load(contents, "data.bin").points, POINTS)


def test_several_variables_need_a_choice(load):
    contents = written(np.savez, a=POINTS, b=2 * POINTS)
    with pytest.raises(cupviz.InputError, match=r"--variable\): a, b"):
        load(contents)
    assert np.array_equal(load(contents, variable="b").points, 2 * POINTS)


def test_sparse_matrices(load):
    matrix = sparse.csr_array(([1.0, 2, 3, 4], ([0, 1, 2, 3], [1, 2, 3, 0])), shape=(5, 5))
    for contents in (written(sparse.save_npz, matrix), written(savemat, {"d": matrix})):
        assert cupviz.analyze(load(contents)).betti_numbers(4) == [2, 1, 0]


def test_workbooks(load):
    contents = written(
        workbook,
        notes=pd.DataFrame({"text": ["hello"]}),
        cloud=pd.DataFrame(POINTS),
        few=pd.DataFrame(POINTS[:9], columns=list("abcd")),
    )
    assert np.array_equal((space := load(contents, "data.XLSX")).points, POINTS)
    assert "Sheet cloud was read, and not notes, few." in space.notes
    assert np.array_equal(load(contents, sheet="few").points, POINTS[:9])


class Trap:
    def __reduce__(self):
        return pytest.fail, ("an upload was unpickled",)


def test_nothing_is_unpickled(load):
    for write in (np.save, np.savez):
        with pytest.raises(cupviz.InputError, match="plain numbers"):
            load(written(write, np.array([Trap(), Trap()])))


def test_size_limits(load, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    for contents in (
        written(np.savez_compressed, x=np.zeros((1000, 3))),
        written(savemat, {"x": np.zeros((1000, 3))}, do_compression=True),
    ):
        with pytest.raises(cupviz.InputError, match="unpacks to more than"):
            load(contents)
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(cupviz.InputError, match="past the limit"):
        load("1.5,2.5\n" * 100)


def polygon_file(kind, polygons):
    vertices = [" ".join(map(str, vertex)) for vertex in RING.vertices]
    faces = [" ".join(map(str, [len(polygon), *polygon])) for polygon in polygons]
    header = (
        f"ply\nformat {kind} 1.0\nelement vertex 48\nproperty float x\nproperty float y\nproperty float z\n"
        f"element face {len(polygons)}\nproperty list uchar int vertex_indices\nend_header"
    )
    if kind == "obj":
        faces = ["f " + " ".join(f"{v - 48}/{i + 1}/1" for v in polygon) for i, polygon in enumerate(polygons)]
        return "\n".join(["mtllib none.mtl", *(f"v {vertex}" for vertex in vertices), "vn 0 0 1", *faces])
    if kind.startswith("binary"):
        order = "<" if "little" in kind else ">"
        packed = [struct.pack(f"{order}B{len(polygon)}i", len(polygon), *polygon) for polygon in polygons]
        return b"".join([header.encode(), b"\n", RING.vertices.astype(f"{order}f4").tobytes(), *packed])
    return "\n".join([f"OFF\n# a comment\n48 {len(polygons)} 0" if kind == "off" else header, *vertices, *faces])


SPLIT = trimesh.Trimesh(RING.triangles.reshape(-1, 3), np.arange(288).reshape(-1, 3), process=False)
MESHES = {
    **{kind: RING.export(file_type=kind) for kind in ("stl", "stl_ascii", "ply", "off", "obj")},
    **{f"split {kind}": SPLIT.export(file_type=kind) for kind in ("ply", "obj", "off")},
    **{
        f"{name} {kind}": polygon_file(kind, polygons)
        for kind in ("off", "obj", "ascii", "binary_little_endian", "binary_big_endian")
        for name, polygons in (("quads", QUADS), ("mixed", MIXED))
    },
}


@pytest.mark.parametrize("form", MESHES)
def test_meshes(load, form):
    result = cupviz.analyze(load(MESHES[form], "mesh"), field=3)
    assert (result.points, result.betti_numbers(0), result.diagram.tolist()) == (48, [1, 2, 1], [[0, inf, 2]])
    assert load(MESHES[form], "mesh", kind="points").points.shape == (48, 3)


def test_a_mesh_by_height(load):
    result = cupviz.analyze(load(MESHES["off"], kind="height", columns=["x"]))
    assert np.allclose(result.diagram, [[-1, inf, 1], [1, inf, 1], [3, inf, 2]])


def test_a_closed_surface_keeps_vertices_that_coincide(load):
    contents = "OFF\n6 10 0\n" + "0 0 0\n1 0 0\n0 1 0\n" * 2 + "".join(f"3 {a} {b} {c}\n" for a, b, c in RP2)
    assert region(cupviz.analyze(load(contents)), 2) == [(0, inf)]


def test_a_diagonal_never_doubles_an_edge(load):
    pillow = "OFF\n4 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n4 0 3 2 1\n"
    assert cupviz.analyze(load(pillow)).betti_numbers(0) == [1, 0, 1]


@pytest.mark.parametrize("form", ["stl", "stl_ascii", "ply", "off", "quads ascii", "mixed binary_big_endian"])
def test_a_mesh_that_ends_early_is_refused(load, form):
    with pytest.raises(cupviz.InputError, match=r"[Ee]xport"):
        load(MESHES[form][: len(MESHES[form]) * 9 // 10], "mesh.stl" if "stl" in form else "mesh")


def letters(joint):
    return [joint.join("abcdef"[v] for v in facet) for facet in RP2]


@pytest.mark.parametrize(
    "contents",
    [
        f"gap> facets;\n{[list(facet) for facet in RP2]};;".replace("[", "[ "),
        f"Simplicial complex with vertex set (0, 1, 2, 3, 4, 5) and facets {set(RP2)}",
        f"SimplicialComplex({RP2})",
        f"o3 = {RP2}\n\no3 : List".replace("(", "{").replace(")", "}").replace("[", "{").replace("]", "}"),
        "simplicialComplex {" + ", ".join(letters("*")) + "}",
        "o2 = | " + " ".join(letters("")) + " |",
        "\n".join(letters(" ")),
        "\n".join(f"{line}:0" for line in letters(" ")),
        "\n".join(f"2 {a} {b} {c} 0.0" for a, b, c in RP2) + "\n0 1 0",
    ],
)
def test_facet_lists(load, contents):
    result = cupviz.analyze(load(contents))
    assert (result.points, result.betti_numbers(0), result.diagram.tolist()) == (6, [1, 1, 1], [[0, inf, 2]])


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        ("a b : 1\nb c : soon\n", "line 2"),
        ("a a : 1\n", "line 1 repeats"),
        ("a b : nan\n", "line 1"),
        ("[[1,2,3],\n[2,3", "breaks off after line 1"),
        ("[[1,2],[3,[4]]]", "nested more than two deep"),
        ("[[[1,2],[3,4]],[[5,6],[7,8]]]", "nested more than two deep"),
        pytest.param("[" * 50_000 + "1" + "]" * 50_000, "nested more than two deep", id="deep lists"),
        pytest.param('{"a":' * 50_000 + "1" + "}" * 50_000, "nested too deeply", id="deep objects"),
        ("OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 7\n", "line 6"),
        ('{"format": "other"}', "neither a built space"),
    ],
)
def test_refusals(load, contents, words):
    with pytest.raises(cupviz.InputError, match=words):
        load(contents)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a b : 0\nb c : 0\na c 1", "line 3, 1 may be a value or a vertex"),
        ("a b\nb c\na c 1", "line 3, 1 may be a value or a vertex"),
        ("0 1 : 0\n0 2 1\n1 2 : 0", "line 2, 1 may be a value or a vertex"),
        ("a b : 0\n\na c :  # later\nb c : 0", "line 3, 'a c :' has no value"),
        ("a b c : 1\n# a comment\nb c : 0\nb a : 2", "lines 4 and 1. The edge a b enters at 2, after the triangle"),
        ("a b : 1\nb c : 1\nb a : 0.5", "lines 3 and 1. The edge a b is listed twice, at 0.5 and at 1"),
    ],
)
def test_a_slip_among_typed_simplices_names_its_line(load, text, words):
    for read in read_simplex_text, lambda text: load(text, kind="complex"):
        with pytest.raises(cupviz.InputError, match=words):
            read(text)


@pytest.mark.parametrize(
    "text", ["0 1\n1 2\n0 2\n0 1 2 : 1", "a b : 0\nb c : 0\na c\na b c : 1", "a b\nb 1\n1 a\na b 1 : 1"]
)
def test_a_line_without_a_colon_enters_at_zero(text):
    assert cupviz.analyze(read_simplex_text(text).space).barcode[1].tolist() == [[0, 1]]


def test_the_editors_text_is_the_same_filtration(load):
    space = cupviz.Filtration((simplex, value / 3) for simplex, value in random_filtration(3).items())
    comparison = cupviz.compare(space, load(simplex_text(space)))
    assert comparison.erosion_distance == max(comparison.bottleneck.values()) == 0


def archive(file, **members):
    with zipfile.ZipFile(file, "w") as zipped:
        for name, contents in members.items():
            zipped.writestr(f"{name}.npy", contents)


SEEDS = [
    *(path.read_bytes()[:700] for path in sorted(INPUTS.iterdir())),
    *(path.read_bytes() for path in sorted((ROOT / "tests" / "fixtures").iterdir())),
    *(mesh.encode() if isinstance(mesh, str) else mesh for mesh in MESHES.values()),
    written(np.save, POINTS),
    written(archive, x=written(np.save, POINTS)),
    b"\n1\n2,3\n4,5,6\n",
    b"1 0 1 0.5\n0 0 0\n0 1 0\n0 2 0\n",
    struct.pack("<3q4d", 8067171840, 7, 2, 0, 1, 1, 0),
    b"nOFF\n2\n2 0 0\n1 2\n3 4\n",
    b"{a*b, b*c}",
    *container_files.SEEDS,
    *image_files.SEEDS,
    b"",
]
SCRAPS = st.sampled_from(
    [*(bytes([c]) for c in b'\n,;\t :"[]{}()|*#-.01e\0\xff'), b"nan", b"inf", b"1e999", b"9" * 30, b"null", b"x"]
)
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 5, 10_000]), SCRAPS | st.binary(max_size=4)), max_size=6
)
CHOICES = st.builds(
    Options,
    kind=st.sampled_from([None, None, None, *KINDS]),
    drop_missing=st.booleans(),
    superlevel=st.booleans(),
    periodic=st.sampled_from([None, True]),
    transpose=st.sampled_from([None, True]),
    columns=st.sampled_from([None, None, ("1",), ("1", "2", "3")]),
    decimal=st.sampled_from([None, ","]),
    embed_dim=st.none(),
    delay=st.none(),
)


@pytest.mark.slow
@settings(max_examples=1500, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(SEEDS) | st.lists(SCRAPS, max_size=40).map(b"".join),
    EDITS,
    st.sampled_from(["x", "x", "x.off", "x.obj", "x.fsc", "x.stl"]),
    CHOICES,
)
def test_any_bytes_give_a_space_or_an_input_error(data, edits, name, options):
    for place, length, scrap in edits:
        start = int(place**2 * len(data))
        data = data[:start] + scrap + data[start + length :]
    try:
        found = open_bytes(data, name, options)
    except cupviz.InputError as error:
        assert str(error).startswith(f"{name}: ")
    else:
        assert isinstance(found, cupviz.Result) or found.space.notes
