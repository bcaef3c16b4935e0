"""Results as files, of the kind that their extension names."""

import os
import secrets
from pathlib import Path
from typing import Literal

from cupviz.discovery.finding import Finding
from cupviz.discovery.loop_choice import Bars
from cupviz.discovery.unfolding import Unfolding
from cupviz.errors import InputError
from cupviz.exports import csv_formats, json_formats, point_tables
from cupviz.exports.finding_json import finding_json
from cupviz.invariants.comparison import Comparison
from cupviz.invariants.result import Result

KINDS = ("json", "csv", "html", "svg", "png", "pdf")


def _unfolding_contents(unfolding: Unfolding, kind: str) -> bytes:
    if kind == "csv":
        return point_tables.angles_csv(unfolding)
    if kind in ("json", "html"):
        raise InputError("An unfolding is saved as a table or a picture. Use one of .csv, .svg, .png, .pdf.")
    from cupviz.exports import stills  # Plotly and Matplotlib are slow to import
    from cupviz.figures import unfolded

    return stills.render([("", unfolded(unfolding))], kind)


def contents(subject: Result | Comparison | Finding | Unfolding, kind: str) -> bytes:
    if isinstance(subject, Finding) and kind in ("json", "csv"):
        return finding_json(subject).encode() if kind == "json" else contents(subject.result, kind)
    if isinstance(subject, Unfolding):
        return _unfolding_contents(subject, kind)
    if isinstance(subject, Result) and kind in ("json", "csv"):
        return (json_formats.result_json if kind == "json" else csv_formats.result_csv)(subject).encode()
    if isinstance(subject, Comparison) and kind in ("json", "csv"):
        return (json_formats.comparison_json if kind == "json" else csv_formats.comparison_csv)(subject).encode()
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


def save(
    subject: Result | Comparison | Finding | Unfolding,
    path: str | os.PathLike[str],
    *,
    table: Literal["cycles", "cocycles"] | None = None,
    bars: Bars | None = None,
) -> None:
    """Write a result, comparison, finding or unfolding as .json, .csv, .html, .svg, .png or .pdf: whole, or not at all.

    Args:
        table: Write these, of a result, a finding or an unfolding, as .csv.
        bars: Whose cycles or cocycles: by default, those of the bars that stand out.
    """
    if not isinstance(subject, Result | Comparison | Finding | Unfolding):
        raise InputError("Only a result, a comparison, a finding or an unfolding can be saved. Call analyze first.")
    kind = kind_of(Path(path))
    if table is None and bars is None:
        write(contents(subject, kind), path)
    elif table not in ("cycles", "cocycles") or isinstance(subject, Comparison) or kind != "csv":
        raise InputError("To save some bars' simplices, give a result, a .csv file, and table='cycles' or 'cocycles'.")
    else:
        write(point_tables.chains_csv(subject, table, bars), path)


def write(data: bytes, path: str | os.PathLike[str]) -> None:
    """Whole, or not at all."""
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
