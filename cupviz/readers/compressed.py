"""One file inside gzip, bzip2, xz or zip."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import Any

from cupviz import limits
from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers.reading import damaged
from cupviz.readers.tables.oversize import numbered_line_count, wide_table_width
from cupviz.readers.tables.step1_cells import check_size

ZIP_MAGIC = b"PK\x03\x04"
_STREAMS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_BLOCK = 2**24
_FOLDER_FILES = {"matrix": r"matrix\.mtx", "barcodes": r"barcodes\.tsv", "genes": r"(features|genes)\.tsv"}


def folder_files(names: Sequence[str]) -> dict[str, str]:
    """Find the matrix, the barcodes and the genes of one 10x sample among file names. Return {} if there is none."""
    found = {part: [n for n in names if re.search(rf"{pattern}(\.gz)?$", n)] for part, pattern in _FOLDER_FILES.items()}
    return {part: each[0] for part, each in found.items()} if all(len(each) == 1 for each in found.values()) else {}


def too_large() -> InputError:
    size = limits.UNPACKED_BYTES
    return InputError(
        f"The file unpacks to more than the limit of {size / 2**30:g} GB, or {size // 8:,} cells. Save less in it."
    )


def check_unpacked_size(size: float) -> None:
    if size > limits.UNPACKED_BYTES:
        raise too_large()


def members_of(data: bytes) -> list[str]:
    """List the files in a zip archive, without those that macOS adds."""
    with damaged("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        return [name for name in archive.namelist() if not re.search(r"^__MACOSX/|/$|\.DS_Store$", name)]


def _check_stated_size(data: bytes) -> None:
    """Refuse a gzip file by the size at its end. A file that is cut short has none, so its start must agree."""
    if (stated := int.from_bytes(data[-4:], "little")) > limits.UNPACKED_BYTES:
        unpacker = zlib.decompressobj(wbits=31)
        size = len(unpacker.decompress(start := data[:_BLOCK], _BLOCK))
        check_unpacked_size(min(stated, size * len(data) / (len(start) - len(unpacker.unconsumed_tail))))


def _contents(stream: Any) -> bytes:
    """Unpack a stream, and stop as soon as it is too large, or is a table with too many cells."""
    whole, lines, width = io.BytesIO(), 0, 0
    while block := stream.read(_BLOCK):  # a stated size may be wrong
        check_unpacked_size(whole.tell() + len(block))
        if len(block) == _BLOCK and (width := width if whole.tell() else wide_table_width(block)):
            check_size((lines := lines + numbered_line_count(block)) - 1000, width)
        whole.write(block)
    return whole.getvalue()


def unpacked(data: bytes, name: str) -> tuple[bytes, str]:
    """Return the file inside, and its name. An .xlsx, an .npz, a 10x folder or a plain file comes back as it is."""
    for kind, (magic, open_stream) in _STREAMS.items():
        if re.match(magic, data):
            with damaged(f"{kind} file"), open_stream(io.BytesIO(data)) as stream:
                if kind == "gzip":
                    _check_stated_size(data)
                return _contents(stream), re.sub(r"(?i)\.(gz|gzip|bz2|xz)$", "", name)
    members = members_of(data) if data.startswith(ZIP_MAGIC) else []
    if not members or {"xl/workbook.xml", "mimetype"} & set(members) or any(m.endswith(".npy") for m in members):
        return data, name
    if folder_files(members):
        return data, name
    if members[1:]:
        raise InputError(f"This zip archive holds several files: {first_few(members, 5)}. Unpack it, and give one.")
    with damaged("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(members[0]) as stream:
        return _contents(stream), PurePosixPath(members[0]).name
