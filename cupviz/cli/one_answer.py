"""The answer about one source, or one pair: its summary on the terminal, and its files."""

from pathlib import Path
from typing import Any

import cupviz
from cupviz.analysis import result_of
from cupviz.cli.sources import Opened, sources_of, without_finding
from cupviz.cli.terminal import say, showing_progress
from cupviz.comparison import Comparison
from cupviz.coordinates.loop_choice import default_loops
from cupviz.errors import InputError
from cupviz.exports.files import contents, kind_of, save, write
from cupviz.exports.point_tables import angles_csv, chains_csv
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result
from cupviz.prose import comparisons, findings, overview, shapes, summary

Outputs = tuple[Path, ...]


def _open(names: tuple[str, ...], outputs: Outputs, given: dict[str, Any]) -> tuple[list[Opened], dict[str, Any]]:
    for output in outputs:
        kind_of(output)
    sources, settings = sources_of(names, outputs, given)
    return [source.open_aloud() for source in sources], settings


def _tables(given: dict[str, Any], bars: str | None, outputs: Outputs) -> dict[str, Path]:
    """Takes the files for angles, cycles and cocycles out of the options."""
    tables = {name: path for name in ("angles", "cycles", "cocycles") if (path := given.pop(name))}
    if bars is not None and not tables:
        raise InputError("--bars chooses the bars for --angles, --cycles or --cocycles. Give one of those too.")
    # Files that do not exist yet cannot be compared, and the file system may ignore case.
    targets = [str(path.resolve()).casefold() for path in (*outputs, *tables.values())]
    for name, path in tables.items():
        if path.suffix.lower() != ".csv":
            raise InputError(f"--{name} writes a table. Name a .csv file, not {path}.")
        if targets.count(str(path.resolve()).casefold()) > 1:
            raise InputError(f"{path} is named twice. Give --{name} a file of its own.")
    return tables


def _has_loop(subject: Result | Finding) -> bool:
    return any(subject.betti[1:2]) if isinstance(subject, Finding) else bool(default_loops(subject)[0])


def _write_tables(subject: Result | Finding, tables: dict[str, Path], bars: str | None) -> None:
    """Write the tables. All are made before any is written, so that a refusal leaves no file.

    Where there is no loop to unfold, that is said, and the answer still follows.
    """
    if isinstance(subject, Finding) and subject.candidate and tables and bars is None:
        written = shapes.listed(list(tables))
        say(f"Nothing was named, so the {written} are those of the best candidate, which is not established.", err=True)
        subject = subject.candidate
    if "angles" in tables and bars is None and not _has_loop(subject):
        say(f"No loop was found, so there are no angles, and {tables['angles']} was not written.", err=True)
        tables = {table: path for table, path in tables.items() if table != "angles"}
    names = None if bars is None else [name.strip() for name in bars.split(",")]
    made = {
        path: angles_csv(cupviz.unfold(subject, names)) if table == "angles" else chains_csv(subject, table, names)
        for table, path in tables.items()
    }
    for path, data in made.items():
        write(data, path)


def _deliver(
    subject: Result | Comparison | Finding, text: str, remarks: list[str], as_json: bool, outputs: Outputs
) -> None:
    for output in outputs:
        save(subject, output)
    for remark in remarks if as_json else ():
        say(remark, err=True)
    say(contents(subject, "json").decode().rstrip() if as_json else text)


def finding_of(opened: Opened, settings: dict[str, Any], **running: Any) -> Finding:
    if not isinstance(opened, Finding):
        return cupviz.identify(opened, **settings, **running)
    if settings:
        raise InputError("A saved finding cannot be searched again. Give the data instead, or leave the options out.")
    return opened


def compute(name: str, as_json: bool, outputs: Outputs, bars: str | None, **given: Any) -> None:
    tables = _tables(given, bars, outputs)
    (opened,), settings = _open((name,), (*outputs, *tables.values()), given)
    with showing_progress() as progress:
        result = result_of(without_finding(opened), **settings, progress=progress)
    _write_tables(result, tables, bars)
    _deliver(result, overview.result_text(result), summary.remarks(result), as_json, outputs)


def identify(name: str, jobs: int | None, as_json: bool, outputs: Outputs, bars: str | None, **given: Any) -> None:
    tables = _tables(given, bars, outputs)
    (opened,), settings = _open((name,), (*outputs, *tables.values()), given)
    with showing_progress() as progress:
        finding = finding_of(opened, settings, n_jobs=jobs, progress=progress)
    _write_tables(finding, tables, bars)
    _deliver(finding, findings.finding_text(finding), findings.remarks(finding), as_json, outputs)


def compare(first: str, second: str, as_json: bool, outputs: Outputs, **given: Any) -> None:
    (x, y), settings = _open((first, second), outputs, given)
    with showing_progress() as progress:
        comparison = cupviz.compare(without_finding(x), without_finding(y), **settings, progress=progress)
    remarks = overview.sides(comparison) + comparisons.reservations(comparison)
    _deliver(comparison, overview.comparison_text(comparison), remarks, as_json, outputs)
