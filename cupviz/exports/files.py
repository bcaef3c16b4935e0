"""Results as files, of the kind that their extension names."""

import os
import secrets
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from cupviz.comparison import Comparison
from cupviz.coordinates.loop_choice import Bars
from cupviz.coordinates.unfolding import Unfolding
from cupviz.errors import InputError
from cupviz.exports import csv_formats, json_formats, point_tables
from cupviz.exports.finding_json import finding_json
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result

if TYPE_CHECKING:
    import plotly.graph_objects as go

KINDS = ("json", "csv", "html", "svg", "png", "pdf", "tex")


def _unfolding_contents(unfolding: Unfolding, kind: str) -> bytes:
    if kind == "csv":
        return point_tables.angles_csv(unfolding)
    if kind in ("json", "html", "tex"):
        raise InputError("An unfolding is saved as a table or a picture. Use one of .csv, .svg, .png, .pdf.")
    from cupviz.exports.figure_files import figure_contents  # Plotly is slow to import
    from cupviz.figures import unfolded

    return figure_contents(unfolded(unfolding), kind)


def _latex_contents(subject: Result | Comparison | Finding) -> bytes:
    """The multiplication table, at the scale at which the figures show the space."""
    from cupviz.figures.emphasis import answering_scale  # Plotly is slow to import

    if isinstance(subject, Comparison):
        raise InputError("A .tex file holds the multiplication table of one space. Save each result by itself.")
    result = subject.result if isinstance(subject, Finding) else subject
    return result.multiplication_table(answering_scale(result)).to_latex().encode()


def contents(subject: Result | Comparison | Finding | Unfolding, kind: str) -> bytes:
    if isinstance(subject, Finding) and kind in ("json", "csv"):
        return finding_json(subject).encode() if kind == "json" else contents(subject.result, kind)
    if isinstance(subject, Unfolding):
        return _unfolding_contents(subject, kind)
    if isinstance(subject, Result) and kind in ("json", "csv"):
        return (json_formats.result_json if kind == "json" else csv_formats.result_csv)(subject).encode()
    if isinstance(subject, Comparison) and kind in ("json", "csv"):
        return (json_formats.comparison_json if kind == "json" else csv_formats.comparison_csv)(subject).encode()
    if kind == "tex":
        return _latex_contents(subject)
    from cupviz.exports import report, static_figures  # Plotly and Matplotlib are slow to import

    if kind == "html":
        return report.report_html(subject).encode(errors="replace")
    return static_figures.render(report.panels(subject), kind)


def kind_of(path: Path, kinds: tuple[str, ...] = KINDS, purpose: str = "") -> str:
    if (kind := path.suffix.lower()[1:]) not in kinds:
        message = f"{path} has no extension that cupviz writes {purpose}".strip()
        raise InputError(f"{message}. Use one of .{', .'.join(kinds)}.")
    if not os.path.isdir(path.parent):
        raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another.")
    return kind


def save(
    subject: "Result | Comparison | Finding | Unfolding | go.Figure",
    path: str | os.PathLike[str],
    *,
    table: Literal["cycles", "cocycles"] | None = None,
    bars: Bars | None = None,
) -> None:
    """Write a file of the kind that its extension names: whole, or not at all.

    Args:
        subject: A result, a comparison, a finding, an unfolding, or a figure from `cupviz.figures`.
        path: Ends in .json, .csv, .html, .svg, .png, .pdf or .tex. An unfolding is a table or a picture. A figure is a
            page, or a picture if it is flat. A .tex file gets the multiplication table of a result or a finding.
        table: Write the "cycles" or the "cocycles" of a result, a finding or an unfolding instead, as .csv.
        bars: Whose cycles or cocycles: by default, those of the bars that stand out.

    Example:
        >>> result = cupviz.analyze(cupviz.example("torus"))
        >>> cupviz.save(result, "torus.json")
        >>> cupviz.save(cupviz.figures.barcode(result), "barcode.pdf")
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"save takes what to save and then a path, not {path!r:.40}.")
    kind = kind_of(Path(path))
    if not isinstance(subject, Result | Comparison | Finding | Unfolding):
        from cupviz.exports.figure_files import figure_contents  # Plotly is slow to import

        if table is not None or bars is not None:
            raise InputError("Only a result, a finding or an unfolding has cycles and cocycles. Call analyze first.")
        write(figure_contents(subject, kind), path)
    elif table is None and bars is None:
        write(contents(subject, kind), path)
    elif table not in ("cycles", "cocycles") or isinstance(subject, Comparison) or kind != "csv":
        raise InputError("To save some bars' simplices, give a result, a .csv file, and table='cycles' or 'cocycles'.")
    else:
        write(point_tables.chains_csv(subject, table, bars), path)


def write(data: bytes, path: str | os.PathLike[str]) -> None:
    """Write bytes to a file: whole, or not at all."""
    target = Path(path).resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        draft.write_bytes(data)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
    finally:
        if draft.exists():
            draft.unlink()
