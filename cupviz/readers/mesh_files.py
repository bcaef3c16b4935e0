"""OFF, OBJ, PLY and STL files as vertices and polygons."""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from cupviz.errors import InputError
from cupviz.notation import counted, first_few
from cupviz.readers.meshes import Polygons
from cupviz.readers.reading import damaged
from cupviz.readers.text import numbered_lines

Line = tuple[int, list[str]]  # its number, and its words
_PLY_NAMES = "char uchar short ushort int uint float double int8 uint8 int16 uint16 int32 uint32 float32 float64"
_PLY_TYPES = dict(zip(_PLY_NAMES.split(), 2 * "bBhHiIfd", strict=True))
OFF_KEYWORD = re.compile(r"(?:ST)?C?N?(4?)(n?)OFF(?![A-Za-z])")


def _wrong_line(number: int, words: list[str], wanted: str) -> InputError:
    return InputError(
        f"At line {number}, {' '.join(words)!r:.60} is not {wanted}. Correct it, or export the file again."
    )


def _off_sizes(lines: Iterator[Line]) -> tuple[str, list[int]]:
    """Read the header: its keyword, the dimension, and the numbers of vertices, faces and perhaps edges."""
    number, words = next(lines, (1, [""]))
    if not (keyword := OFF_KEYWORD.match(words[0].replace("off", "OFF"))) or keyword[1]:
        raise _wrong_line(number, words, "OFF or nOFF")
    words, sizes = words[0][keyword.end() :].split() + words[1:], [] if keyword[2] else [3]
    with suppress(ValueError, StopIteration):
        while len(sizes := [*sizes, *map(int, words)]) < 3:
            number, words = next(lines)
        if sizes[0] > 0 and sizes[1] > 0 and sizes[2] >= 0:
            return keyword[0], sizes
    raise _wrong_line(number, words, "the numbers of vertices and faces")


def _off_vertices(lines: list[Line], keyword: str, dim: int, has_faces: bool) -> np.ndarray:
    if keyword == "OFF" and (len(lines[0][1]) < 3 or not has_faces):
        dim = len(lines[0][1])  # GUDHI writes points of any dimension under a plain OFF
    is_exact, points = keyword in ("OFF", "nOFF") and not has_faces, []
    for number, words in lines:
        try:
            if len(words) < dim or (is_exact and len(words) > dim):
                raise ValueError
            points.append([float(word) for word in words[:dim]])
        except ValueError:
            raise _wrong_line(number, words, f"a vertex with {dim} coordinates") from None
    return np.array(points)


def _off_face(line: Line, vertex_count: int) -> list[int]:
    with suppress(ValueError):
        corners = [int(word) for word in line[1][1 : 1 + int(line[1][0])]]
        if len(corners) == int(line[1][0]) and all(0 <= corner < vertex_count for corner in corners):
            return corners
    raise _wrong_line(*line, f"a face on the vertices 0 to {vertex_count - 1}")


def parse_off(text: str) -> tuple[np.ndarray, Polygons, list[str]]:
    """Return the (n, d) vertices, the polygons and notes. Mesh libraries read neither nOFF nor a file without faces."""
    lines: Iterator[Line] = ((number, line.split()) for number, line in numbered_lines(text, "#"))
    keyword, (dim, vertex_count, face_count, *edge_count) = _off_sizes(lines)
    vertices = list(islice(lines, min(vertex_count, len(text))))
    polygons, notes = [_off_face(line, vertex_count) for line in islice(lines, min(face_count, len(text)))], []
    if len(vertices) < vertex_count or 0 < len(polygons) < face_count:
        raise InputError("The file ends before all that its header promises. Export it again.")
    if len(polygons) < face_count:  # as in some of GUDHI's own files
        notes.append(f"The header promises {counted(face_count, 'face')}, but none follows. The vertices were read.")
    if (extra := next(lines, None)) and (face_count or not any(edge_count)):
        raise _wrong_line(*extra, "among the vertices and faces that the header counts")
    points = _off_vertices(vertices, keyword, dim, bool(polygons))
    if len(vertices[0][1]) > points.shape[1]:
        notes.append(f"The numbers after each vertex's {points.shape[1]} coordinates, such as colours, were left out.")
    return points, polygons, notes + ["The file's edges were left out."] * bool(extra)


def parse_obj(text: str) -> tuple[np.ndarray, Polygons, list[str]]:
    """Return the (n, 3) vertices, the polygons and notes. A mesh library would split vertices by normal or texture."""
    points, polygons = [], []
    for number, line in numbered_lines(text.replace("\\\n", " "), "#"):
        keyword, *words = line.split()
        try:
            if keyword == "v":
                x, y, z = map(float, words[:3])
                points.append((x, y, z))
            elif keyword == "f":
                corners = [int(word.partition("/")[0]) for word in words]
                polygons.append([v - 1 if v > 0 else len(points) + v for v in corners])
                if not all(0 < abs(v) < 2**31 for v in corners):
                    raise ValueError
        except ValueError:
            raise _wrong_line(number, [keyword, *words], "a vertex" if keyword == "v" else "a face") from None
    if not points:
        raise InputError("This OBJ file has no vertices (lines that start with v). Export it again.")
    return np.array(points), polygons, _left_out(_unread_in_obj(text))


def _left_out(parts: list[str]) -> list[str]:
    return [f"The file's other parts were left out: {first_few(parts, 12)}."] if parts else []


def _unread_in_obj(text: str) -> list[str]:
    elements = {"l": "line elements (l)", "p": "point elements (p)", "curv": "curves", "surf": "free-form surfaces"}
    colours = (
        ["the numbers after each vertex's x, y and z"] if re.search(r"(?m)^v( +[^\s#]+){4}", text[:100_000]) else []
    )
    return [name for keyword, name in elements.items() if f"\n{keyword} " in text] + colours


def _unread_in_ply(data: bytes) -> list[str]:
    """List the elements besides vertices and faces, and what the vertices have besides their places."""
    unread = []
    for element in re.split(r"\nelement\s+", data.partition(b"end_header")[0].decode("latin-1"))[1:]:
        name, count = [*element.split(), "", ""][:2]
        if name == "vertex":
            properties = re.findall(r"\nproperty .*?(\S+)\s*?$", element, re.M)
            unread += [f"property {each}" for each in properties if each not in ("x", "y", "z")]
        elif name != "face" and count != "0":
            unread.insert(0, f"element {name} ({count})")
    return unread


def _ply_as_text(data: bytes) -> bytes:
    """Convert binary PLY to text, since trimesh reads faces of different sizes from text only."""
    header, _, body = data.partition(b"end_header")
    stream, order = io.BytesIO(body.partition(b"\n")[2]), ">" if b"big_endian" in header else "<"

    def take(kind: bytes, count: int = 1) -> tuple[float, ...]:
        layout = struct.Struct(f"{order}{count}{_PLY_TYPES[kind.decode()]}")
        return layout.unpack(stream.read(layout.size))

    lines = [re.sub(rb"binary_\w+", b"ascii", header) + b"end_header"]
    for element in re.split(rb"\nelement ", header)[1:]:
        properties = re.findall(rb"\nproperty (?:list (\w+) )?(\w+)", element)
        for _ in range(int(element.split()[1]) if properties else 0):
            row: list[float] = []
            for counter, kind in properties:
                row += (size := take(counter) if counter else ())
                row += take(kind, *map(int, size))
            lines.append(" ".join(map(str, row)).encode())
    return b"\n".join(lines)


def parse_ply(data: bytes) -> tuple[np.ndarray, Polygons, list[str]]:
    import trimesh  # late, as it is slow to import; whole, as threads that import different parts of it collide

    load = partial(trimesh.exchange.ply.load_ply, fix_texture=False, skip_materials=True)
    with damaged("PLY file"):
        try:
            loaded = load(io.BytesIO(data))
        except ValueError:
            if b"format binary" not in data[:100]:
                raise
            loaded = load(io.BytesIO(_ply_as_text(data)))
        elements = loaded["metadata"]["_ply_raw"]
        vertices, face = elements["vertex"], elements.get("face", {"length": 0})
        points = np.column_stack([np.ravel(vertices["data"][axis]) for axis in "xyz"]).astype(float)
        polygons: Polygons = []
        if face["length"]:
            polygons = face["data"][next(key for key in face["properties"] if key.startswith("vertex_ind"))]
            assert isinstance(polygons, np.ndarray)
            if polygons.dtype.names:  # binary: a count, then the corners
                if (polygons["f0"] != polygons["f1"].shape[1]).any():
                    raise ValueError("its faces differ in size")
                polygons = polygons["f1"]
            elif polygons.dtype == object:
                polygons = list(polygons)
            else:
                polygons = polygons.reshape(face["length"], -1)
        if (len(points), len(polygons)) != (vertices["length"], face["length"]):
            raise ValueError("it ends early")
    return points, polygons, _left_out(_unread_in_ply(data))


def is_binary_stl(data: bytes) -> bool:
    return len(data) > 84 and len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")


def parse_stl(data: bytes) -> tuple[np.ndarray, Polygons, list[str]]:
    import trimesh

    with damaged("STL file"):
        loaded = trimesh.exchange.stl.load_stl(io.BytesIO(data))
        solids = loaded.get("geometry", {"": loaded}).values()
        corners = np.concatenate([solid["vertices"][solid["faces"]] for solid in solids]).reshape(-1, 3)
        if not is_binary_stl(data) and data.lower().count(b"endloop") * 3 != len(corners):
            raise ValueError("it ends early")
    return corners, np.arange(len(corners)).reshape(-1, 3), []
