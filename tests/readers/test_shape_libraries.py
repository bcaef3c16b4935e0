"""Molecules and meshes in the variants that their own libraries write, against those libraries' values."""

import io

import ase.io
import gemmi
import numpy as np
import pytest
import trimesh

import cupviz
from cupviz.spaces.metric import distances
from cupviz.spaces.point_names import records_of
from cupviz.spaces.space import appearance_of
from tests.readers.container_files import ELEMENTS

PLACES = np.random.default_rng(0).uniform(0, 9, (24, 3)).round(3)
CELL = [9, 10, 11, 80, 95, 110]


def text(atoms, form, **options):
    ase.io.write(file := io.StringIO(), atoms, form, **options)
    return file.getvalue()


@pytest.mark.parametrize("columns", ["symbols positions", "symbols wind positions", "wind tag positions symbols"])
def test_declared_columns(load, columns):
    atoms = ase.Atoms(ELEMENTS, PLACES)
    atoms.arrays.update(wind=-PLACES, tag=np.arange(24) % 2)
    space = load(data := text(atoms, "extxyz", columns=columns.split()), "atoms")
    read = ase.io.read(io.StringIO(data), format="extxyz")
    assert np.array_equal(space.points, read.positions)
    assert appearance_of(space).labels.tolist() == read.get_chemical_symbols()
    if "wind" in columns:
        assert np.array_equal(records_of(space).columns["wind 2"], -PLACES[:, 1]) and "wind 1" in space.notes[1]


@pytest.mark.parametrize(
    ("form", "pbc"),
    [("extxyz", True), ("extxyz", (True, False, True)), ("extxyz", (0, 1, 0)), ("proteindatabank", True)],
)
def test_a_periodic_box(load, form, pbc):
    data, rows = text(atoms := ase.Atoms(ELEMENTS, PLACES, cell=CELL, pbc=pbc), form), np.arange(24)
    assert np.allclose(distances(load(data, periodic=True), rows), atoms.get_all_distances(mic=True), atol=0.01)
    assert len(load(data, periodic=True).notes) == 1
    assert load(data).box is None and "periodic box, which was not used" in load(data).notes[1]
    atoms.pbc = False, False, True
    slab = load(data, periodic=[False, False, True])
    assert np.allclose(distances(slab, rows), atoms.get_all_distances(mic=True), atol=0.01)


def test_each_frame_has_its_own_box(load):
    data = text([ase.Atoms(ELEMENTS, PLACES, cell=[side] * 3, pbc=side < 12) for side in (10, 11, 12)], "extxyz")
    assert np.array_equal(load(data, variable="2", periodic=True).box, 11 * np.eye(3))
    with pytest.raises(cupviz.InputError, match="does not repeat"):
        load(data, variable="3", periodic=True)


def test_alternative_places_and_numbered_models(load):
    structure, places = gemmi.Structure(), iter(PLACES)
    residues = [
        (1, "SER", {"N": "\0", "CA": "AB", "CB": "BC"}),
        (2, "GLY", {"N": "A"}),
        (2, "ALA", {"N": "B", "CB": "B"}),
    ]
    for number in 2, 7:
        chain, model = gemmi.Chain("A"), gemmi.Model(number)
        for position, kind, names in residues:
            residue = gemmi.Residue()
            residue.name, residue.seqid = kind, gemmi.SeqId(position, " ")
            for name, letter in ((key, each) for key in names for each in names[key]):
                atom = gemmi.Atom()
                atom.name, atom.altloc, atom.pos = name, letter, gemmi.Position(*next(places))
                residue.add_atom(atom)
            chain.add_residue(residue)
        model.add_chain(chain)
        structure.add_model(model)
    data = structure.make_pdb_string()
    structure.remove_alternative_conformations()
    for model in structure:
        assert load(data, variable=str(model.num)).points.tolist() == [each.atom.pos.tolist() for each in model.all()]
    with pytest.raises(cupviz.InputError, match=r"no model 1\. Choose one of model 2, model 7"):
        load(data, variable="1")


@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("ply", {}),
        ("ply", {"encoding": "ascii", "vertex_normal": True}),
        ("obj", {}),
        ("obj", {"include_normals": True}),
    ],
)
def test_a_coloured_mesh(load, form, options):
    mesh = trimesh.creation.icosahedron()
    mesh.visual.vertex_colors = np.random.default_rng(0).integers(0, 255, (12, 3))
    data = mesh.export(file_type=form, **options)
    read = trimesh.load(trimesh.util.wrap_as_stream(data), form, process=False)
    assert np.allclose(load(data, kind="points").points, read.vertices, atol=1e-7)
    assert {frozenset(face) for face, _ in load(data)} == set(map(frozenset, read.faces.tolist()))
    assert "left out" in load(data).notes[1]


def test_colours_in_an_off_file_are_reported(load):
    assert "colours, were left out" in load("COFF\n3 1 0\n0 0 0 9 9 9\n1 0 0 9 9 9\n0 1 0 9 9 9\n3 0 1 2\n").notes[1]
