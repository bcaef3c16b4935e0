"""A source with its reading options and steps, as one value that can key a cache and stand in a link."""

import base64
import json
import re
import zlib
from dataclasses import dataclass, field, fields, replace
from functools import partial
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from cupviz.analysis import result_of
from cupviz.comparison import Comparison
from cupviz.engine.monitor import Progress
from cupviz.errors import InputError
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result
from cupviz.invariants.settings import Settings
from cupviz.loading import open_bytes
from cupviz.point_filtrations import with_filtration
from cupviz.preparation.step import Preparation, Step
from cupviz.readers.reading import Options, Reading
from cupviz.readers.simplex_lists import read_simplex_text
from cupviz.spaces.catalogue import recipes
from cupviz.spaces.catalogue.examples import example, example_text, parse_example
from cupviz.spaces.space import Space, described
from cupviz.ui.controls import step_text
from cupviz.ui.runtime import uploaded_files
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.waiting import computed

LONGEST_TEXT = 1_000_000
LONGEST_READABLE = 500  # characters of an upload's options; more are compressed
Opened = Space | Reading | Result | Finding | Comparison


@dataclass(frozen=True)
class Source:
    kind: str  # example, built, simplices or upload
    text: str = ""  # the example with its parameters, the recipe, the simplices, or the file's name
    digest: str = ""  # of an uploaded file, whose bytes stay in the session
    options: Options = field(default_factory=Options)  # how that file is read
    steps: tuple[Step, ...] = ()
    filtration: str = ""  # to build on its points, if not its own. It is a setting in the link, so `str` leaves it out

    @staticmethod
    def parse(address: str) -> "Source":
        """The inverse of `str`. Raises ValueError for any other text."""
        kind, _, text = address.partition(":")
        if kind == "prepared":
            steps_text, _, address = text.partition(":")
            return replace(Source.parse(address), steps=step_text.switched_on(step_text.parsed(steps_text)))
        if kind == "example":
            return Source(kind, example_text(*parse_example(text)))
        if kind == "built":
            recipes.check_form(steps := json.loads(text))
            return Source.built(steps)
        if kind == "simplices":
            return Source(kind, _decompressed(text))
        if kind == "upload":
            return _parse_upload(text) if text else Source(kind)
        raise ValueError

    @staticmethod
    def built(steps: list[recipes.Step]) -> "Source":
        return Source("built", _compact_json(steps))

    @property
    def raw(self) -> "Source":
        """The same source without its steps and its filtration."""
        return replace(self, steps=(), filtration="")

    def __str__(self) -> str:
        if self.steps:
            return f"prepared:{step_text.written((step, True) for step in self.steps)}:{self.raw}"
        if self.kind == "simplices":
            return f"simplices:{_compressed(self.text)}"
        if self.digest:
            text = _compact_json({"file": self.text} | changed_fields(self.options))
            return f"upload:{self.digest}:{text if len(text) <= LONGEST_READABLE else _compressed(text)}"
        return f"{self.kind}:{self.text}".rstrip(":")

    def load(self, link: Link) -> Opened:
        """Read or build the source, and apply its steps. A saved finding or comparison stays one."""
        if self.filtration and isinstance(points := replace(self, filtration="").content(link), Space):
            return computed(link, self, partial(_filtered, points, self.filtration))
        if self.steps and isinstance(raw := self.raw.content(link), Space):
            return computed(link, self, lambda _: Preparation(self.steps)(raw))
        # The cache is shared between visitors, so only one who has the file may ask for it.
        data = uploaded_files.contents(link, self.text, self.digest) if self.kind == "upload" else b""

        def work(progress: Progress) -> Opened:
            progress(0.0, "Reading the file" if self.digest else "Building the space")
            if self.kind == "upload":
                return open_bytes(data, self.text, self.options)
            if self.kind == "built":
                return recipes.build(json.loads(self.text))
            if self.kind == "simplices":
                return described(read_simplex_text(self.text).space, title="Your simplices")
            name, arguments = parse_example(self.text)
            return example(name, **arguments)

        return computed(link, self, work)

    def opened(self, link: Link) -> Space | Reading | Result:
        """One space or result. A file's space comes with the account of how it was read."""
        if isinstance(found := self.load(link), Comparison):
            message = f"{self.text} is a saved comparison. Open it on Compare, or choose one side under Variable."
            raise InputError(message, "variable", ("A", "B"))
        return found.result if isinstance(found, Finding) else found

    def content(self, link: Link) -> Space | Result:
        opened = self.opened(link)
        return opened.space if isinstance(opened, Reading) else opened

    def result(self, link: Link, settings: Settings) -> Result:
        if isinstance(content := self.content(link), Result):
            return content
        options = vars(settings.checked(content))
        return computed(
            link, (self, *options.values()), lambda progress: result_of(content, **options, progress=progress)
        )

    def file_name(self, slot: str) -> str:
        """The file from which a script loads this source. Each side of Compare has its own."""
        side = "" if slot == "source" else f"-{slot}"
        return {"built": f"built-space{side}.json", "simplices": f"filtration{side}.txt"}.get(self.kind, self.text)

    def file_text(self) -> str:
        """The contents of that file, for a built or a typed space."""
        return recipes.to_json(json.loads(self.text)) if self.kind == "built" else self.text

    def python(self, file_name: str) -> str:
        """An expression that makes the same space."""
        if self.filtration:
            points = replace(self, filtration="").python(file_name)
            return f"{points}.cloud" if self.filtration == "rips" else f"cupviz.{self.filtration}({points})"
        if self.steps:
            return f"cupviz.steps.Preparation({steps_python(self.steps)})({self.raw.python(file_name)})"
        if self.kind == "example":
            name, *arguments = self.text.split(",")
            return f"cupviz.example({', '.join([repr(name), *arguments])})"
        options = {"kind": "complex"} if self.kind == "simplices" else changed_fields(self.options)
        return call_python("cupviz.load", repr(file_name), **options)


def _filtered(space: Space, filtration: str, progress: Progress) -> Space:
    progress(0.0, "Triangulating the points")
    return with_filtration(space, filtration)


def changed_fields(options: Options | Settings) -> dict[str, Any]:
    """The fields that differ from their defaults."""
    return {each.name: value for each in fields(options) if (value := getattr(options, each.name)) != each.default}


def call_python(function: str, /, *expressions: str, **values: object) -> str:
    """A call as Python text. The `expressions` are Python already, and the `values` become keyword arguments."""

    def literal(value: object) -> str:
        if isinstance(value, tuple):
            return f"({', '.join(map(literal, value))}{',' * (len(value) == 1)})"
        return "float('inf')" if value == float("inf") else repr(value)

    return f"{function}({', '.join([*expressions, *(f'{name}={literal(value)}' for name, value in values.items())])})"


def steps_python(steps: tuple[Step, ...]) -> str:
    return f"[{', '.join(f'cupviz.steps.{step!r}' for step in steps)}]"


def example_result(link: Link, text: str, **settings: Any) -> Result:
    return Source("example", text).result(link, Settings(**settings))


def _compact_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _compressed(text: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def _decompressed(packed: str) -> str:
    unpacker = zlib.decompressobj()
    try:
        text = unpacker.decompress(base64.urlsafe_b64decode(packed + "=="), 4 * LONGEST_TEXT).decode()
    except zlib.error:
        raise ValueError from None
    if not unpacker.eof:
        raise ValueError
    return text


def _parse_upload(address: str) -> Source:
    digest, _, text = address.partition(":")
    given = dict(json.loads(text if text.startswith("{") else _decompressed(text)))
    name, types = _typed(given.pop("file"), str), get_type_hints(Options)
    if not re.fullmatch("[0-9a-f]{16}", digest):
        raise ValueError
    return Source("upload", name, digest, Options(**{key: _typed(value, types[key]) for key, value in given.items()}))


def _typed(value: Any, hint: Any) -> Any:
    """A value from JSON as the type `hint`, with tuples for lists. Raises TypeError if it has another type."""
    for kind in get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,):
        if type(value) is kind:
            return value
        if isinstance(value, list) and get_origin(kind) is tuple:
            return tuple(_typed(item, get_args(kind)[0]) for item in value)
    raise TypeError
