"""Results as files, of the kind that their extension names."""

import os
import secrets
from pathlib import Path

from cupviz.errors import InputError
from cupviz.exports import csv_formats, json_formats
from cupviz.invariants.comparison import Comparison
from cupviz.invariants.result import Result

KINDS = ("json", "csv", "html", "svg", "png", "pdf")


def contents(subject: Result | Comparison, kind: str) -> bytes:
    if kind == "json":
        return (
            json_formats.result_json(subject) if isinstance(subject, Result) else json_formats.comparison_json(subject)
        ).encode()
    if kind == "csv":
        return (
            csv_formats.result_csv(subject) if isinstance(subject, Result) else csv_formats.comparison_csv(subject)
        ).encode()
    from cupviz.exports import report, stills  # Plotly and Matplotlib are slow to import

    if kind == "html":
        return report.report_html(subject).encode(errors="replace")
    return stills.render(report.panels(subject), kind)


def kind_of(path: Path) -> str:
    if (kind := path.suffix.lower()[1:]) not in KINDS:
        raise InputError(f"{path} has no extension that cupviz writes. Use one of .{', .'.join(KINDS)}.")
    if not os.path.isdir(path.parent):
        raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another.")
    return kind


def save(subject: Result | Comparison, path: str | os.PathLike[str]) -> None:
    """Write a result or a comparison as .json, .csv, .html, .svg, .png or .pdf: whole, or not at all."""
    if not isinstance(subject, Result | Comparison):
        raise InputError("Only a result or a comparison can be saved. Call analyze first.")
    data, target = contents(subject, kind_of(Path(path))), Path(path).resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        draft.write_bytes(data)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
    finally:
        if draft.exists():
            draft.unlink()
