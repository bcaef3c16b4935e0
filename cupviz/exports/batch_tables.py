"""Tables with a row for each of many sources, and the matrix of their distances."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from cupviz.exports.csv_formats import as_text, csv_text
from cupviz.exports.finding_json import finding_json
from cupviz.exports.json_formats import dumps, result_document
from cupviz.identification.finding import Finding, evidence_of
from cupviz.invariants.result import Result
from cupviz.prose import findings, summary
from cupviz.significance.rings import significant_ring

KINDS = ("csv", "jsonl")
_SETTINGS = ("points", "landmarks", "covering_radius", "field", "max_dim", "threshold")
RESULT_COLUMNS = ("cup_length", "birth", "death", "betti", *_SETTINGS, "summary", "notes", "error")
FINDING_COLUMNS = (
    *("shape", "betti", "cup_length", "birth", "death", "agreement", "p_value", "points", "kept", "steps"),
    *("summary", "notes", "error", "false_alarm"),
)


class Row(NamedTuple):
    cells: dict[str, Any]
    document: dict[str, Any]  # what --json prints for this source alone


def result_row(result: Result) -> Row:
    """Summarise a result in one row. `birth` and `death` are those of the longest-lived of the longest products."""
    points = result.diagram.tolist()
    birth, death, length = max(points, key=lambda p: (p[2], p[1] - p[0], -p[0]), default=(None, None, 0))
    cells = {"cup_length": int(length), "birth": birth, "death": death, "betti": significant_ring(result).betti}
    cells |= {name: getattr(result, name) for name in _SETTINGS} | {"summary": str(summary.headline(result))}
    return Row(cells, result_document(result))


def finding_row(finding: Finding) -> Row:
    birth, death = finding.interval or (None, None)
    members = "shape", "betti", "cup_length", "agreement", "p_value", "false_alarm"
    cells = {name: getattr(finding, name) for name in members}
    cells |= {"birth": birth, "death": death, "points": evidence_of(finding).points, "kept": len(finding.rows)}
    cells |= {"steps": str(finding.preparation), "summary": str(findings.headline(finding))}
    return Row(cells, json.loads(finding_json(finding)))


def heading(columns: Sequence[str], kind: str) -> list[str]:
    return [",".join(("source", *columns))] if kind == "csv" else []


def _cell(value: object) -> object:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return as_text(value) if isinstance(value, str) else value


def line(source: str, row: Row, columns: Sequence[str], kind: str) -> str:
    cells = {"source": source} | {name: row.cells.get(name) for name in columns}
    if kind == "csv":
        return csv_text([list(map(_cell, cells.values()))])[:-1]
    strict = {name: None if value == math.inf else value for name, value in cells.items()}
    return json.dumps(strict | row.document, allow_nan=False)


def matrix_contents(matrix: np.ndarray, names: Sequence[str], settings: Mapping[str, Any], kind: str) -> bytes:
    if kind == "csv":
        labels = list(map(as_text, names))
        rows = ([label, *row] for label, row in zip(labels, matrix.tolist(), strict=True))
        return csv_text([["", *labels], *rows]).encode(errors="replace")
    if kind == "json":
        document = {"format": "cupviz-erosion-matrix", "version": 1, "sources": list(names)}
        document |= {name: settings[name] for name in ("field", "max_dim")}
        entries = [[None if value == math.inf else value for value in row] for row in matrix.tolist()]
        return dumps(document | {"matrix": entries}).encode()
    from cupviz.exports.figure_files import figure_contents  # Plotly and Matplotlib are slow to import
    from cupviz.figures import erosion_matrix

    short = [PurePath(name).name for name in names]  # folders would crowd the axes
    labels = [name.encode(errors="replace").decode() for name in (short if len({*short}) == len({*names}) else names)]
    return figure_contents(erosion_matrix(matrix, labels), kind)
