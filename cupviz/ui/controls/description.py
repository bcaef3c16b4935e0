"""The description of a page: the one value from which its screen, its links, its exports and its Python come."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go

from cupviz.comparison import Comparison
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result
from cupviz.invariants.settings import Settings
from cupviz.ui.controls.source import Source, call_python, changed_fields


@dataclass(frozen=True)
class FigureCall:
    """A call of a function in `cupviz.figures`. It makes the download, and it is a line of the Python."""

    function: Callable[..., go.Figure]
    variable: str  # the subject's name in the Python
    subject: object
    arguments: Mapping[str, Any] = field(default_factory=dict)

    def __call__(self) -> go.Figure:
        return self.function(self.subject, **self.arguments)

    def python(self) -> str:
        return call_python(f"cupviz.figures.{self.function.__name__}", self.variable, **self.arguments) + ".show()"


@dataclass(frozen=True)
class Inputs:
    """What a page computes from: its sources, with their reading options and steps, and the settings."""

    sources: Mapping[str, Source]  # by their names in the link: source, or a and b
    settings: Settings = field(default_factory=Settings)

    def query(self) -> dict[str, str]:
        """The parameters of a link that opens these inputs."""
        filtration = max(source.filtration for source in self.sources.values())
        chosen = {"filtration": filtration} if filtration else {}
        return {name: str(value) for name, value in {**self.sources, **chosen, **changed_fields(self.settings)}.items()}

    def file_names(self) -> dict[str, str]:
        """The file that the Python loads for each source. Different uploads of one name get a folder each."""
        names = {slot: source.file_name(slot) for slot, source in self.sources.items()}
        is_ambiguous = len({source.digest for source in self.sources.values()}) > len(set(names.values()))
        return {slot: f"{slot}/{name}" for slot, name in names.items()} if is_ambiguous else names

    def made_files(self) -> dict[str, str]:
        """The names and texts of the files that hold the built and the typed spaces."""
        made = {slot: source for slot, source in self.sources.items() if source.kind in ("built", "simplices")}
        return {source.file_name(slot): source.file_text() for slot, source in made.items()}

    def python(self, *variables: str) -> list[str]:
        """Statements that put each source into a variable."""
        comments = [f"# Download {name} from the Export menu." for name in self.made_files()]
        if any(name != self.sources[slot].file_name(slot) for slot, name in self.file_names().items()):
            comments.append("# The two files have the same name, so put them in the folders a and b.")
        expressions = (self.sources[slot].python(name) for slot, name in self.file_names().items())
        return comments + [f"{name} = {text}" for name, text in zip(variables, expressions, strict=True)]


@dataclass(frozen=True)
class Description(ABC):
    """Each page extends this with what was computed from the inputs, and with the visitor's selection in it."""

    inputs: Inputs

    @property
    @abstractmethod
    def subject(self) -> Result | Comparison | Finding:
        """What the JSON, the CSV and the report hold."""

    @abstractmethod
    def statements(self) -> list[str]:
        """Python that computes the subject."""

    @abstractmethod
    def figures_on_screen(self) -> list[FigureCall]:
        """The figures of the chosen view, which the Python draws."""

    @abstractmethod
    def pictures(self) -> Mapping[str, Callable[[], go.Figure]]:
        """The figures that can be downloaded, by their titles."""

    def tables(self) -> Mapping[str, Callable[[], bytes]]:
        """Further CSV files, by their titles."""
        return {}

    def texts(self) -> Mapping[str, str]:
        """Plain texts, by their titles."""
        return {}

    def latex(self) -> Mapping[str, Callable[[], bytes]]:
        """LaTeX files, by their titles."""
        return {}

    def python(self) -> str:
        drawing = [figure.python() for figure in self.figures_on_screen()]
        return "\n".join(["import cupviz", "", *self.statements(), *drawing, ""])
