"""The sources that a command names: files, standard input and examples."""

import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from cupviz import limits
from cupviz.cli.terminal import say
from cupviz.comparison import Comparison
from cupviz.errors import InputError
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result
from cupviz.loading import open_bytes
from cupviz.point_filtrations import complement, with_filtration
from cupviz.readers.formats import read_path
from cupviz.readers.reading import Options, Reading
from cupviz.spaces.catalogue.examples import example, parse_example
from cupviz.spaces.space import Space

Opened = Space | Result | Finding


@dataclass(frozen=True)
class Source:
    name: str
    options: Options
    piped: bytes = b""
    filtration: str | None = None
    rings: str | None = None  # the heading of a column

    def open(self) -> Opened:
        opened = self._read()
        if self.filtration is None and self.rings is None:
            return opened
        if not isinstance(opened, Space):
            raise InputError(f"{self.name} is a saved result, so its filtration is fixed. Leave that option out.")
        return (
            with_filtration(opened, self.filtration)
            if self.rings is None and self.filtration
            else complement(opened, self.rings)
        )

    def _read(self) -> Opened:
        if self.name.startswith("example:"):
            name, arguments = parse_example(self.name.removeprefix("example:"))
            return example(name, **arguments)
        if self.name == "-":
            found = open_bytes(self.piped, "standard input", self.options)
        else:
            found = open_bytes(read_path(self.name), Path(self.name).name, self.options)
        if isinstance(found, Comparison):
            raise InputError(f"{self.name} is a saved comparison. Choose one side, with --variable A or --variable B.")
        return found.space if isinstance(found, Reading) else found

    def notes(self, opened: Opened) -> tuple[str, ...]:
        return opened.notes if isinstance(opened, Space) and not self.name.startswith("example:") else ()

    def open_aloud(self) -> Opened:
        for note in self.notes(opened := self.open()):
            say(f"{self.name}: {note}", err=True)
        return opened


def _is_input(output: Path, name: str) -> bool:
    """Say whether an output is the same file as a source. The file system decides, since it may ignore case."""
    try:
        return os.path.samestat(os.stat(output), os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name))
    except (OSError, ValueError):
        return False


def sources_of(
    names: tuple[str, ...], outputs: Iterable[Path], given: dict[str, Any]
) -> tuple[list[Source], dict[str, Any]]:
    """Split the arguments into the sources, with their reading options, and the remaining options."""
    for output in outputs:
        if any(_is_input(output, name) for name in names):
            raise InputError(f"Writing {output} would overwrite the input. Choose another name.")
    settings = {name: value for name, value in given.items() if value is not None}
    reading = {field.name: settings.pop(field.name) for field in fields(Options) if field.name in settings}
    if "columns" in reading:
        reading["columns"] = tuple(name.strip() for name in reading["columns"].split(","))
    if reading and all(name.startswith("example:") for name in names):
        raise InputError(f"--{next(iter(reading)).replace('_', '-')} applies to files, not to examples. Leave it out.")
    piped = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if "-" in names else b""
    filtration, rings = settings.pop("filtration", None), settings.pop("rings", None)
    if rings is not None and filtration not in (None, "complement"):
        raise InputError("--rings applies only to --filtration complement. Leave one of the two out.")
    return [
        Source(name, Options(**reading), piped if name == "-" else b"", filtration, rings) for name in names
    ], settings


def without_finding(opened: Opened) -> Space | Result:
    return opened.result if isinstance(opened, Finding) else opened
