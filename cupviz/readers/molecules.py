"""PDB and XYZ files, whose atoms are the points."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from cupviz.errors import InputError
from cupviz.notation import counted, first_few
from cupviz.readers.reading import Options, Reading
from cupviz.readers.tables.step2_columns import table_of_columns
from cupviz.readers.tables.step5_account import read_table
from cupviz.readers.text import numbered_lines, to_number
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.point_names import records_of
from cupviz.spaces.space import described

Lines = list[tuple[int, str]]
_PDB_ATOM = re.compile(r"^(ATOM  |ATOM \d|HETATM).{24}([- \d]{4}\.\d{3}){3}", re.M)
_PDB_START = re.compile(r"HEADER    |REMARK [ \d]{3} |CRYST1 ")
_XYZ_ATOM = r"\s*[A-Z][A-Za-z]?\d*(\s+[-+]?\d*\.?\d+([eE][-+]?\d+)?){3}"
_SETTING = re.compile(r"""(\w+) *= *("[^"]*"|'[^']*'|\{[^}]*\}|\[\[.*?\]\]|\[[^\]]*\]|\S+)""")
_PROPERTY = re.compile(r"([^:]+):([SRIL]):([0-9]{1,4})(?::|$)")


class _Model(NamedTuple):
    header: str  # the comment line of XYZ, or the CRYST1 line of PDB
    lines: Lines


class _Atoms(NamedTuple):
    lines: Lines
    columns: dict[str, np.ndarray]
    box: np.ndarray | None = None  # (3, 3), a vector in each row
    repeats: tuple[bool, ...] = (True, True, True)  # along which of those


def is_pdb(head: str, suffix: str) -> bool:
    return suffix in (".pdb", ".ent", ".pdbqt") or bool(_PDB_START.match(head) or _PDB_ATOM.search(head))


def is_xyz(head: str, suffix: str) -> bool:
    """Whether there is a count, a comment, and atoms. With more columns than x y z, the file must say what it is."""
    count, comment, first = [*head.split("\n", 3), "", ""][:3]
    if not re.fullmatch(r"\s*[0-9]{1,9}\s*", count) or re.fullmatch(_XYZ_ATOM + r"\s*", comment):
        return False
    if re.search(r"(?i)\bproperties *= *\S*pos\w*:R:3", comment):
        return True
    if suffix in (".xyz", ".extxyz") or "Lattice=" in comment:
        is_numbered = re.fullmatch(r"\s*\d\d?(\s+\S+\.\S+){3}\s*", first) and len(comment.split()) != 4
        return bool(re.match(_XYZ_ATOM, first) or is_numbered)
    return bool(re.fullmatch(_XYZ_ATOM + r"\s*", first))


def _place(number: int, line: str, words: list[str]) -> list[float]:
    values = [value for word in words if (value := to_number(word)) is not None]
    if len(values) < 3:
        raise InputError(f"At line {number}, {line.strip()!r:.60} is not an atom with x, y and z. Correct it.")
    return values


def _unit_cell(line: str) -> np.ndarray | None:
    """Return the (3, 3) vectors of a CRYST1 line, with the first along x. Sides of 1 mean that there is no cell."""
    try:
        sides = np.array([float(line[start : start + 9]) for start in (6, 15, 24)])
        cosines = np.cos(np.radians([float(line[start : start + 7]) for start in (33, 40, 47)])).round(12)
        directions = np.linalg.cholesky(np.append(cosines, 1)[[[3, 2, 1], [2, 3, 0], [1, 0, 3]],])
    except ValueError:
        return None
    return sides[:, None] * directions if (sides > 1).all() else None


def _pdb_atoms(model: _Model, options: Options, notes: list[str]) -> _Atoms:
    first_place, first_residue = dict[str, str](), dict[str, str]()

    def is_first(line: str) -> bool:
        """Whether this is an atom's first place. Another place may hold another residue altogether."""
        is_same_residue = first_residue.setdefault(line[21:27], line[17:20]) == line[17:20]
        return is_same_residue and first_place.setdefault(line[12:16] + line[21:27], line[16]) == line[16]

    kept = [(number, line) for number, line in model.lines if line[16] == " " or is_first(line)]
    if len(kept) < len(model.lines):
        notes.append(f"Second places of the same atoms were left out: {len(model.lines) - len(kept):,}.")
    if options.periodic and (group := model.header[55:66].strip()) not in ("", "P 1", "P1"):
        notes.append(f"Only the listed atoms were used, and not their copies under the space group {group}.")

    def element(line: str) -> str:
        # Old files have it only in the atom's name, where it ends in column 14, except in long names of hydrogens.
        named = "H" if re.match(r"H\S{3}", line[12:16]) else re.sub(r"[^A-Za-z]", "", line[12:14])
        is_stated = line[76:78].strip().isalpha() and "." not in line[70:76]  # after a charge, PDBQT has a type there
        return (line[76:78].strip() if is_stated else named).title() or "?"

    def field(start: int, stop: int) -> np.ndarray:
        return np.array([line[start:stop].strip() for _, line in kept])

    places = [
        _place(n, line, [line[i : i + 8] if line[i + 7] != " " else "" for i in (30, 38, 46)]) for n, line in kept
    ]
    columns = {"element": np.array([element(line) for _, line in kept])} | dict(
        zip("xyz", np.transpose(places), strict=True)
    )
    columns |= {"atom": field(12, 16), "residue": field(17, 20), "chain": field(21, 22)}
    return _Atoms(kept, columns | {"occupancy": field(54, 60), "B-factor": field(60, 66)}, _unit_cell(model.header))


def _declared_columns(properties: str) -> list[str]:
    """Name the columns that extended XYZ declares, as in "species:S:1:pos:R:3"."""
    names: list[str] = []
    for name, _, count in _PROPERTY.findall(properties.strip("\"'")):
        if name in ("pos", "positions") and count == "3":
            names += "xyz"
        elif count == "1":
            names.append("element" if name in ("species", "symbols") else name)
        else:
            names += [f"{name} {place}" for place in range(1, int(count) + 1)]
    if not set("xyz") <= set(names) or len(set(names)) < len(names):
        raise InputError(f"Properties={properties:.80} must name pos:R:3, and each column once. Correct it.")
    return names


def _lattice(settings: dict[str, str]) -> tuple[np.ndarray | None, tuple[bool, ...]]:
    """Return the (3, 3) box of extended XYZ if it has one, and whether it repeats along each vector."""
    if "lattice" not in settings:
        return None, ()
    numbers = [to_number(word) for word in re.findall(r"[^\s,\[\]{}'\"]+", settings["lattice"])]
    flags = tuple(word[0] in "Tt1" for word in re.findall(r"\w+", settings.get("pbc", "T")))
    if len(numbers) != 9 or None in numbers or len(flags) not in (1, 3):
        raise InputError("Lattice must hold nine numbers, and pbc three of T or F. Correct the comment line.")
    return np.array(numbers).reshape(3, 3), (flags * 3)[:3]


def _xyz_atoms(model: _Model, options: Options, notes: list[str]) -> _Atoms:
    settings = {key.lower(): value for key, value in _SETTING.findall(model.header)}
    names = _declared_columns(settings.get("properties", "species:S:1:pos:R:3"))
    rows, start = [line.split() for _, line in model.lines], names.index("x")
    places = [_place(*line, words[start : start + 3]) for line, words in zip(model.lines, rows, strict=True)]
    if "properties" in settings and (wrong := [i for i, words in enumerate(rows) if len(words) != len(names)]):
        raise InputError(
            f"Line {model.lines[wrong[0]][0]} must have the {len(names)} columns of Properties. Correct it."
        )
    if max(map(len, rows)) > len(names):
        notes.append("The columns after x, y and z were left out.")
    if others := [name for name in names if name not in ("element", *(options.columns or "xyz"))]:
        notes.append(f"Kept as columns to colour by, and not as coordinates: {first_few(others, 12)}.")
    columns = {name: np.array([words[place] for words in rows]) for place, name in enumerate(names)}
    return _Atoms(model.lines, columns | dict(zip("xyz", np.transpose(places), strict=True)), *_lattice(settings))


def _chosen_box(atoms: _Atoms, options: Options, notes: list[str]) -> np.ndarray | None:
    """Return the (k, 3) vectors along which space is to repeat, or None."""
    if atoms.box is None or not options.periodic:
        if atoms.box is not None and any(atoms.repeats) and options.periodic is None:
            notes.append("The file states a periodic box, which was not used. To use it, set periodic (--periodic).")
        return None
    repeats = np.array(options.periodic if isinstance(options.periodic, tuple) else atoms.repeats)
    if options.periodic is True and not repeats.any():
        raise InputError(
            "The file says that its box does not repeat (pbc). Correct that, or leave periodic off.", "periodic"
        )
    if repeats.shape != (3,) or repeats.dtype != bool or options.columns not in (None, tuple("xyz")):
        raise InputError("A periodic box needs the columns x, y and z, and True or False for each vector.", "periodic")
    return atoms.box[repeats] if repeats.any() else None


def _reading(
    models: list[tuple[str, _Model]],
    atoms_of: Callable[[_Model, Options, list[str]], _Atoms],
    name: str,
    options: Options,
) -> Reading:
    """Read one of the models, each given with the number that the file states. Without numbers they are counted."""
    if not models:
        raise InputError("This file lists no atoms. Export it again.")
    numbers = [number for number, _ in models]
    is_numbered = all(map(str.isdigit, numbers)) and len(set(numbers)) == len(numbers)
    names, notes = [f"model {number}" for number in (numbers if is_numbered else range(1, len(models) + 1))], []
    chosen = "model " + str(options.variable or names[0]).removeprefix("model ")
    if chosen not in names:
        raise InputError(
            f"There is no {chosen:.40}. Choose one of {first_few(names, 5)} (--variable).", "variable", names
        )
    if names[1:]:
        notes.append(f"The file holds {len(names):,} models, of which {chosen} was read (--variable).")
    atoms = atoms_of(models[names.index(chosen)][1], options, notes)
    box = _chosen_box(atoms, options, notes)
    table = replace(table_of_columns(atoms.columns), lines=np.array([line for line, _ in atoms.lines]), unit="line")
    kind, used = options.kind_among("a molecule", "points"), options.columns or tuple("xyz")
    reading = read_table(table, name, replace(options, kind=kind, columns=used, transpose=False))
    cloud, summary = reading.space, reading.summary.replace("point", "atom")
    assert isinstance(cloud, PointCloud)
    if box is not None:
        cloud = described(PointCloud(cloud.points, options.metric, box), records=records_of(cloud))
        summary += f", in a box that repeats along {counted(len(box), 'vector')}"
    if (elements := atoms.columns.get("element", atoms.columns.get("Z"))) is not None:
        cloud = described(cloud, labels=elements.astype(object)[records_of(cloud).used])
        summary += ", coloured by element"
    return replace(
        reading,
        space=cloud,
        summary=summary,
        notes=(*notes, *(note for note in reading.notes if not note.startswith("Column"))),
        kinds=(kind,),
        variables=(chosen, *(other for other in names if other != chosen)),
        has_box=atoms.box is not None,
    )


def read_pdb(text: str, name: str, options: Options) -> Reading:
    models, stated, cell, is_open = list[tuple[str, _Model]](), "", "", False
    for number, line in numbered_lines(text):
        if line.startswith(("ATOM", "HETATM")):
            models += [] if is_open else [(stated, _Model(cell, []))]
            models[-1][1].lines.append((number, line.ljust(80)))
            is_open = True
        elif line.startswith("CRYST1"):
            cell = line
        elif boundary := re.match(r"MODEL *(\d*)|END(MDL)?\b", line):
            stated, is_open = boundary[1] or "", False
    return _reading(models, _pdb_atoms, name, options)


def read_xyz(text: str, name: str, options: Options) -> Reading:
    lines, models = enumerate(text.rstrip().split("\n"), start=1), []
    for number, line in ((number, line.strip()) for number, line in lines if line.strip()):
        if not re.fullmatch("[0-9]{1,9}", line):
            raise InputError(f"At line {number}, {line!r:.60} is past the stated number of atoms. Correct that number.")
        comment, atoms = next(lines, (0, ""))[1], list(islice(lines, int(line)))
        if not 0 < len(atoms) == int(line):
            raise InputError(f"Line {number} promises {int(line):,} atoms, but {len(atoms):,} follow. Correct it.")
        models.append(("", _Model(comment, atoms)))
    return _reading(models, _xyz_atoms, name, options)
