"""One file inside gzip, bzip2, xz or zip."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from cupviz import limits
from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers.reading import damaged

ZIP_MAGIC = b"PK\x03\x04"
_STREAMS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_BLOCK = 2**24


def check_unpacked_size(size: float) -> None:
    if size > limits.UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {limits.UNPACKED_BYTES / 2**30:g} GB. Save less in it."
        )


def members_of(data: bytes) -> list[str]:
    """List the files in a zip archive, without those that macOS adds."""
    with damaged("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        return [name for name in archive.namelist() if not re.search(r"^__MACOSX/|/$|\.DS_Store$", name)]


def _contents(stream: Any) -> bytes:
    whole = io.BytesIO()
    while block := stream.read(_BLOCK):  # a stated size may be wrong
        check_unpacked_size(whole.tell() + len(block))
        whole.write(block)
    return whole.getvalue()


def unpacked(data: bytes, name: str) -> tuple[bytes, str]:
    """Return the file inside, and its name. Anything else, .xlsx and .npz included, comes back as it is."""
    for kind, (magic, open_stream) in _STREAMS.items():
        if re.match(magic, data):
            with damaged(f"{kind} file"), open_stream(io.BytesIO(data)) as stream:
                return _contents(stream), re.sub(r"(?i)\.(gz|gzip|bz2|xz)$", "", name)
    members = members_of(data) if data.startswith(ZIP_MAGIC) else []
    if not members or {"xl/workbook.xml", "mimetype"} & set(members) or any(m.endswith(".npy") for m in members):
        return data, name
    if members[1:]:
        raise InputError(
            f"This zip archive holds several files: {first_few(members, 5):.200}. Unpack it, and give one."
        )
    with damaged("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(members[0]) as stream:
        return _contents(stream), PurePosixPath(members[0]).name
