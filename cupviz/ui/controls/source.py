"""What a picker has chosen, as a value that can key a cache and stand in a URL."""

import base64
import json
import zlib
from dataclasses import dataclass, field, fields, replace
from typing import Any

from cupviz.analysis import result_of
from cupviz.errors import InputError
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result
from cupviz.invariants.settings import Settings
from cupviz.loading import open_bytes
from cupviz.preparation.step import Preparation, Step
from cupviz.readers.reading import Options, Reading
from cupviz.readers.simplex_lists import read_simplex_text
from cupviz.spaces.catalogue import recipes
from cupviz.spaces.catalogue.examples import example, example_text, parse_example
from cupviz.spaces.space import Space, described
from cupviz.ui.controls import step_text
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.waiting import computed

LONGEST_TEXT = 1_000_000
BUILT_FILE, EDITED_FILE = "built-space.json", "filtration.txt"
Opened = Space | Reading | Result | Finding


@dataclass(frozen=True)
class Upload:
    name: str
    digest: str
    data: bytes = field(compare=False, repr=False)
    options: Options = field(default_factory=Options)


@dataclass(frozen=True)
class Source:
    kind: str  # example, built, simplices or upload
    text: str = ""
    upload: Upload | None = None
    steps: tuple[Step, ...] = ()  # that prepare it

    @staticmethod
    def parse(address: str) -> "Source":
        """The inverse of `str`."""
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
            unpacker = zlib.decompressobj()
            try:
                text = unpacker.decompress(base64.urlsafe_b64decode(text + "=="), 4 * LONGEST_TEXT).decode()
            except zlib.error:
                raise ValueError from None
            if unpacker.eof:
                return Source(kind, text)
        if address == "upload":
            return Source(address)
        raise ValueError

    @staticmethod
    def built(steps: list[recipes.Step]) -> "Source":
        return Source("built", json.dumps(steps, separators=(",", ":")))

    @property
    def raw(self) -> "Source":
        return replace(self, steps=())

    def __str__(self) -> str:
        if self.steps:
            return f"prepared:{step_text.written((step, True) for step in self.steps)}:{self.raw}"
        if self.kind == "simplices":
            return f"simplices:{base64.urlsafe_b64encode(zlib.compress(self.text.encode(), 9)).decode().rstrip('=')}"
        return f"{self.kind}:{self.text}".rstrip(":")

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for equal sources, and without the bytes of an upload."""
        return self.kind, self.text, self.upload and replace(self.upload, data=b""), self.steps

    def _open(self) -> Opened:
        if self.upload:
            return open_bytes(self.upload.data, self.upload.name, self.upload.options)
        if self.kind == "built":
            return recipes.build(json.loads(self.text))
        if self.kind == "simplices":
            return described(read_simplex_text(self.text).space, title="Your simplices")
        name, arguments = parse_example(self.text)
        return example(name, **arguments)

    def opened(self, link: Link) -> Space | Reading | Result:
        found = self.whole(link)
        return found.result if isinstance(found, Finding) else found

    def whole(self, link: Link) -> Opened:
        """A saved finding stays one."""
        if self.steps and isinstance(raw := self.raw.content(link), Space):
            return computed(link, self.key, lambda _: Preparation(self.steps)(raw))
        if self.kind == "upload" and not self.upload:
            raise InputError(
                "Choose a file in the sidebar, or try a sample. A link never carries an uploaded file.", "file"
            )

        def work(progress: Any) -> Opened:
            progress(0.0, "Reading the file" if self.upload else "Building the space")
            return self._open()

        return computed(link, self.key, work)

    def content(self, link: Link) -> Space | Result:
        opened = self.opened(link)
        return opened.space if isinstance(opened, Reading) else opened

    def result(self, link: Link, settings: Settings) -> Result:
        if isinstance(content := self.content(link), Result):
            return content
        options = vars(settings.checked(content))
        return computed(
            link, (self.key, *options.values()), lambda progress: result_of(content, **options, progress=progress)
        )

    def python(self) -> str:
        """An expression that makes the same space."""
        if self.steps:
            steps = ", ".join(f"cupviz.steps.{step!r}" for step in self.steps)
            return f"cupviz.steps.Preparation([{steps}])({self.raw.python()})"
        if self.kind == "example":
            name, *arguments = self.text.split(",")
            return f"cupviz.example({', '.join([repr(name), *arguments])})"
        if self.kind == "built":
            return f"cupviz.load({BUILT_FILE!r})"
        if not self.upload:
            return f"cupviz.load({EDITED_FILE!r}, kind='complex')"
        return f"cupviz.load({', '.join([repr(self.upload.name), *changed_fields(self.upload.options)])})"


def changed_fields(options: Options | Settings) -> list[str]:
    return [
        f"{each.name}={value!r}" for each in fields(options) if (value := getattr(options, each.name)) != each.default
    ]


def example_result(link: Link, text: str, **settings: Any) -> Result:
    return Source("example", text).result(link, Settings(**settings))
