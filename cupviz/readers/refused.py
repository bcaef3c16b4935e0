"""Formats that are known but not read. Each is refused by its name, since some would pass for tables."""

import re
from itertools import islice

from cupviz.errors import InputError
from cupviz.readers.text import numbered_lines

_AS_CSV, _AS_ARRAY = "Export the table as CSV.", "Save the array as .npy."
_AS_GRAPHML, _AS_MOLECULE = "Save the graph as GraphML, or as an edge list.", "Save the atoms as PDB or XYZ."
_AS_MESH, _UNPACK = "Export it as PLY.", "Unpack it, and give one file."
# How each starts, its name, and the way out.
_BINARY = (
    (rb"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or one with a password", "Save it as .xlsx or CSV."),
    (rb"PK\x03\x04.{26}mimetype", "an OpenDocument file (.ods)", "Save it as .xlsx or CSV."),
    (rb"RD[XA][23]\n|X\n\0\0\0[\2\3]", "R's data (.rds or .RData)", "In R, save it with write.csv."),
    (rb"\x80[\2\3][]}(c]|\x80[\4\5]\x95", "a Python pickle, which could run code", "Save it as .npy or CSV."),
    (rb"ARROW1|FEA1", "a Feather file", "Save it as Parquet."),
    (rb"\$FL[23]@", "an SPSS file", _AS_CSV),
    (rb"<stata_dta>", "a Stata file", _AS_CSV),
    (rb"SQLite format 3", "an SQLite database", _AS_CSV),
    (rb"CDF[\1\2\5]", "a classic NetCDF file", "Save it as NetCDF-4, or the array as .npy."),
    (rb"SIMPLE  =", "a FITS file", _AS_ARRAY),
    (rb".{344}ni1\0|.{4}ni2\0", "the header of a NIfTI pair (.hdr and .img)", "Save the volume as one .nii file."),
    (rb".{128}DICM", "a DICOM image", _AS_ARRAY),
    (rb".{208}MAP [D\x11]", "an MRC volume", _AS_ARRAY),
    (rb"\xff\xd8\xff", "a JPEG image", "Save it as PNG."),
    (rb"GIF8[79]a", "a GIF image", "Save it as PNG."),
    (rb"BM.{4}\0{4}|P[56]\s+(#[^\n]*\s+)*\d+\s+\d+\s", "a BMP or Netpbm image", "Save it as PNG."),
    (rb"RIFF.{4}WEBP", "a WebP image", "Save it as PNG."),
    (rb"ID3[\2-\4]|fLaC|OggS\0", "compressed sound (MP3, FLAC or Ogg)", "Save it as WAV."),
    (rb"LASF", "a LAS scan", _AS_MESH),
    (rb"glTF[\1\2]", "a glTF scene", _AS_MESH),
    (rb"# vtk DataFile", "a VTK file", _AS_MESH),
    (rb"%PDF-", "a PDF document", _AS_CSV),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", _UNPACK),
    (rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ", "an archive inside an archive", _UNPACK),
)
# What each has near its start.
_TEXT = (
    (r"^data_\S+ *\n[\s\S]*?^_\w+[._]", "a CIF or mmCIF structure", _AS_MOLECULE),
    (r"\A(.*\n){3}.* V[23]000\s*$", "a MOL or SDF molecule", _AS_MOLECULE),
    (r"^@<TRIPOS>", "a MOL2 molecule", _AS_MOLECULE),
    (r"\A.*\n *\d+ *\n[ \d]{4}\d\d?[A-Z].{8,9}[ \d]{4}\d[- \d]{4}\.\d{3}", "a GROMACS structure", _AS_MOLECULE),
    (r"\A(.*\n){2}( *-?\d+( +-?\d+\.\d+){3}( +\d+)? *\n){4} *\d+( +\S+){4} *$", "a Gaussian cube file", _AS_ARRAY),
    (r"\A(.*\n){6,8}(?i:direct|cartesian) *$", "a VASP structure", _AS_MOLECULE),
    (r"\AITEM: TIMESTEP", "a LAMMPS dump", _AS_MOLECULE),
    (r"<gexf\b", "a GEXF graph", _AS_GRAPHML),
    (r"^graph\s*\[\s", "a GML graph", _AS_GRAPHML),
    (r"^(strict )?(di)?graph\b[^\n{,]*\{", "a Graphviz graph", _AS_GRAPHML),
    (r"(?i:^\*vertices +\d)", "a Pajek graph", _AS_GRAPHML),
    (r"^p (sp|edges?|col|max) \d+ \d+\s*$", "a DIMACS graph", _AS_GRAPHML),
    (r"\A#.*\n# GMT .*\n#", "an adjacency list from networkx", _AS_GRAPHML),
    (r"\A>>(graph|sparse)6<<", "a graph6 or sparse6 graph", _AS_GRAPHML),
    (r"\AP[23]\s+(#.*\s+)*\d+ +\d+\s+\d+\s*$", "a Netpbm image", "Save it as PNG."),
    (r"^FIELDS x y z[\s\S]*^DATA \w", "a PCD point cloud", _AS_MESH),
    (r"\A\s*(?i:<!doctype html|<html)", "a web page", "Download the raw file that it shows."),
    (r"\A\s*<\?xml", "XML, but not GraphML", _AS_CSV),
    (r"\Aversion https://git-lfs", "a Git LFS pointer", "Fetch the file itself, with git lfs pull."),
)


def refusal(what: str, way_out: str) -> InputError:
    return InputError(f"This is {what}. cupviz does not read that format. {way_out}")


def binary_format(data: bytes) -> tuple[str, ...]:
    """Return the name of a binary format that is not read and the way out, or ()."""
    return next((entry[1:] for entry in _BINARY if re.match(entry[0], data[:400], re.S)), ())


def _is_phat(head: str, data: bytes) -> bool:
    """Whether each line is a cell's dimension, and then the earlier lines that are its boundary."""
    dims = list[int]()
    for _, line in islice(numbered_lines(head.rpartition("\n")[0] or head, "#"), 100_000):
        if not re.fullmatch(r"[0-9]{1,9}(\s+[0-9]{1,9})*", line.strip()):
            return False
        dim, *boundary = map(int, line.split())
        if (dim and len(set(boundary)) < 2) or any(i >= len(dims) or dims[i] != dim - 1 for i in boundary):
            return False
        dims.append(dim)
    return any(dims) or (len(dims) > 10_000 and bool(re.search(rb"\n1 \d+ \d+\s", data)))


def text_format(head: str, data: bytes, is_kind_told: bool) -> tuple[str, ...]:
    if not is_kind_told and _is_phat(head, data):
        way_out = "It has no filtration values, and its cells need not be simplices. List simplices, as 'a b c : 1.5'."
        return "a boundary matrix for PHAT", way_out
    return next((entry[1:] for entry in _TEXT if re.search(entry[0], head[:3000], re.M)), ())
