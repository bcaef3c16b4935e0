"""The files that a visitor has uploaded. They stay in the session, and a link names one by its digest."""

import hashlib

from cupviz.errors import InputError
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.shell import ASSETS

SAMPLES = {path.name: path for path in sorted((ASSETS / "samples").iterdir())}
ALWAYS_KEPT = 4  # files: one each for Explore and Identify, and two for Compare
MOST_BYTES = 200 * 2**20  # older files are kept for the Back button, up to this size in all


def keep(link: Link, data: bytes) -> str:
    """Store a file for this visitor, and return its digest."""
    files, digest = link.held.setdefault("files", {}), hashlib.sha256(data).hexdigest()[:16]
    files.pop(digest, None)
    files[digest] = data
    while len(files) > ALWAYS_KEPT and sum(map(len, files.values())) > MOST_BYTES:
        del files[next(iter(files))]
    return digest


def is_kept(link: Link, name: str, digest: str) -> bool:
    """Whether the file can be read. A sample file needs no upload."""
    if digest in link.held.get("files", {}):
        return True
    return name in SAMPLES and keep(link, SAMPLES[name].read_bytes()) == digest


def contents(link: Link, name: str, digest: str) -> bytes:
    """The file's bytes. Raises an InputError that asks for the file if this visitor has not uploaded it."""
    if not digest:
        raise InputError("Choose a file in the sidebar, or try a sample.", "file")
    if not is_kept(link, name, digest):
        raise InputError(f"A link never carries a file. Upload {name:.200} again, and your choices return.", "file")
    files = link.held["files"]
    files[digest] = data = files.pop(digest)  # the file that was used last is dropped last
    return data
