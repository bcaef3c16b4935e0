"""PDB and XYZ files, whose atoms are the points."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.reading import Options, Reading
from cupviz.readers.tables.step2_columns import table_of_columns
from cupviz.readers.tables.step5_account import read_table
from cupviz.readers.text import numbered_lines, to_number
from cupviz.spaces.space import described

Lines = list[tuple[int, str]]
_PDB_ATOM = re.compile(r"^(ATOM  |ATOM \d|HETATM).{24}([- \d]{4}\.\d{3}){3}", re.M)
_PDB_START = re.compile(r"HEADER    |REMARK [ \d]{3} |CRYST1 ")
_XYZ_ATOM = r"\s*[A-Z][A-Za-z]?\d*(\s+[-+]?\d*\.?\d+([eE][-+]?\d+)?){3}"


def is_pdb(head: str, suffix: str) -> bool:
    return suffix in (".pdb", ".ent") or bool(_PDB_START.match(head) or _PDB_ATOM.search(head))


def is_xyz(head: str, suffix: str) -> bool:
    """A count, a comment, and atoms. More columns than x y z could be coordinates, unless the file says what it is."""
    count, comment, first = [*head.split("\n", 3), "", ""][:3]
    if not re.fullmatch(r"\s*[0-9]{1,9}\s*", count) or re.fullmatch(_XYZ_ATOM + r"\s*", comment):
        return False
    if suffix in (".xyz", ".extxyz") or "Properties=species" in comment:
        is_numbered = re.fullmatch(r"\s*\d\d?(\s+\S+\.\S+){3}\s*", first) and len(comment.split()) != 4
        return bool(re.match(_XYZ_ATOM, first) or is_numbered)
    return bool(re.fullmatch(_XYZ_ATOM + r"\s*", first))


def _place(number: int, line: str, words: list[str]) -> list[float]:
    values = [value for word in words if (value := to_number(word)) is not None]
    if len(values) < 3:
        raise InputError(f"At line {number}, {line.strip()!r:.60} is no atom with x, y and z. Correct it.")
    return values


def _pdb_atoms(lines: Lines, notes: list[str]) -> tuple[Lines, dict[str, np.ndarray]]:
    first_place: dict[str, str] = {}  # of each residue that has several
    kept = [
        (n, line) for n, line in lines if line[16] == " " or first_place.setdefault(line[21:27], line[16]) == line[16]
    ]
    if len(kept) < len(lines):
        notes.append(f"Second places of the same atoms were left out: {len(lines) - len(kept):,}.")

    def element(line: str) -> str:
        # Old files have it only in the atom's name, where it ends in column 14, except in long names of hydrogens.
        named = "H" if re.match(r"H\S{3}", line[12:16]) else re.sub(r"[^A-Za-z]", "", line[12:14])
        return (line[76:78].strip() if line[76:78].strip().isalpha() else named).title() or "?"

    def field(start: int, stop: int) -> np.ndarray:
        return np.array([line[start:stop].strip() for _, line in kept])

    places = [
        _place(n, line, [line[i : i + 8] if line[i + 7] != " " else "" for i in (30, 38, 46)]) for n, line in kept
    ]
    columns = {"element": np.array([element(line) for _, line in kept])} | dict(
        zip("xyz", np.transpose(places), strict=True)
    )
    return kept, columns | {"atom": field(12, 16), "residue": field(17, 20), "chain": field(21, 22)}


def _xyz_atoms(lines: Lines, notes: list[str]) -> tuple[Lines, dict[str, np.ndarray]]:
    rows = [line.split() for _, line in lines]
    places = [_place(n, line, words[1:4]) for (n, line), words in zip(lines, rows, strict=True)]
    if max(map(len, rows)) > 4:
        notes.append("The columns after x, y and z were left out.")
    return lines, {"element": np.array([words[0] for words in rows])} | dict(
        zip("xyz", np.transpose(places), strict=True)
    )


def _reading(
    models: list[Lines],
    atoms: Callable[[Lines, list[str]], tuple[Lines, dict[str, np.ndarray]]],
    name: str,
    options: Options,
) -> Reading:
    if not models:
        raise InputError("This file lists no atoms. Export it again.")
    names, notes = [f"model {number}" for number in range(1, len(models) + 1)], []
    chosen = "model " + str(options.variable or 1).removeprefix("model ")
    if chosen not in names:
        raise InputError(
            f"There is no {chosen:.40}. Choose one from 1 to {len(names):,} (--variable).", "variable", names
        )
    if names[1:]:
        notes.append(f"The file holds {len(names):,} models, of which {chosen} was read (--variable).")
    lines, columns = atoms(models[names.index(chosen)], notes)
    table = replace(table_of_columns(columns), lines=np.array([number for number, _ in lines]), unit="line")
    kind, used = options.kind_among("a molecule", "points"), options.columns or tuple("xyz")
    reading = read_table(table, name, replace(options, kind=kind, columns=used, transpose=False))
    said = [note for note in reading.notes if not note.startswith("Column")]
    return replace(
        reading,
        space=described(reading.space, labels=columns["element"].astype(object)),
        summary=reading.summary.replace("point", "atom") + ", coloured by element",
        notes=(*notes, *said),
        kinds=(kind,),
        variables=(chosen, *(other for other in names if other != chosen)),
    )


def read_pdb(text: str, name: str, options: Options) -> Reading:
    models: list[Lines] = [[]]
    for number, line in numbered_lines(text):
        if line.startswith(("ATOM", "HETATM")):
            models[-1].append((number, line.ljust(80)))
        elif line.startswith(("MODEL", "END")):
            models.append([])
    return _reading([model for model in models if model], _pdb_atoms, name, options)


def read_xyz(text: str, name: str, options: Options) -> Reading:
    lines, models = enumerate(text.rstrip().split("\n"), start=1), []
    for number, line in ((number, line.strip()) for number, line in lines if line.strip()):
        if not re.fullmatch("[0-9]{1,9}", line):
            raise InputError(f"At line {number}, {line!r:.60} is past the stated number of atoms. Correct that number.")
        models.append(list(islice(lines, 1, 1 + int(line))))
        if not 0 < len(models[-1]) == int(line):
            raise InputError(f"Line {number} promises {int(line):,} atoms, but {len(models[-1]):,} follow. Correct it.")
    return _reading(models, _xyz_atoms, name, options)
