"""Many sources at once: a table with a row for each, or the matrix of their distances."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from cupviz import batches
from cupviz.analysis import result_of
from cupviz.cli.one_answer import Outputs, finding_of
from cupviz.cli.sources import Opened, Source, sources_of, without_finding
from cupviz.cli.terminal import say, showing_progress
from cupviz.errors import InputError
from cupviz.exports import batch_tables
from cupviz.exports.batch_tables import Row
from cupviz.exports.files import kind_of, write
from cupviz.identification.parallel import Runner, jobs_for
from cupviz.invariants.settings import Settings
from cupviz.notation import counted, first_few
from cupviz.spaces.filtration import Filtration

T = TypeVar("T")


def _or_fault(work: Callable[..., T], *arguments: Any) -> T | InputError:
    """Run `work`, and return its error instead of raising it, so that one source cannot stop the others."""
    try:
        return work(*arguments)
    except InputError as error:
        return InputError(str(error))  # without the frames, which hold the data
    except Exception as error:
        return InputError(f"cupviz failed on this source, with {error!r:.200}. Please report this.")


def _each(
    stage: str, work: Callable[..., T], tasks: Sequence[Sequence[Any]], jobs: int | None
) -> Iterator[T | InputError]:
    with showing_progress() as progress:
        run = Runner(jobs, progress)
        run.stage(stage, 1.0)
        yield from run.each(partial(_or_fault, work), tasks)


def _check_settings(settings: dict[str, Any]) -> None:
    """Refuse an option that suits no space once, and not in every row."""
    replace(Settings(**settings), backend="native").checked(Filtration([((0,), 0.0)]))


def _fail_for(failed: list[str], count: int, consequence: str) -> None:
    if failed:
        raise InputError(f"{len(failed):,} of {counted(count, 'source')} failed: {first_few(failed, 5)}. {consequence}")


def _table_sources(
    names: tuple[str, ...], outputs: Outputs, given: dict[str, Any]
) -> tuple[list[Source], dict[str, Any]]:
    for name in ("angles", "cycles", "cocycles", "bars"):
        if given.pop(name) is not None:
            raise InputError(f"--{name} is about the points of one source. Run the command for each source alone.")
    for output in outputs:
        kind_of(output, batch_tables.KINDS, "for a table of many sources")
    return sources_of(names, outputs, given)


def _row(source: Source, row_of: Callable[[Opened], Row], with_document: bool) -> Row:
    row = row_of(opened := source.open())
    return Row(row.cells | {"notes": " ".join(source.notes(opened))}, row.document if with_document else {})


def _write_table(
    sources: list[Source],
    columns: Sequence[str],
    row_of: Callable[[Opened], Row],
    jobs: int | None,
    as_json: bool,
    outputs: Outputs,
) -> None:
    """Print a row for each source as it comes. The files get the finished rows, even if the run is interrupted."""
    shown, failed = "jsonl" if as_json else "csv", []
    lines = {kind: batch_tables.heading(columns, kind) for kind in {shown, *map(_kind, outputs)}}
    answers = _each("Working through the sources", _row, [(s, row_of, "jsonl" in lines) for s in sources], jobs)
    for line in lines[shown]:
        say(line)
    done = 0
    try:
        for source, answer in zip(sources, answers, strict=True):
            if isinstance(answer, InputError):
                failed.append(source.name)
            row = Row({"error": str(answer)}, {}) if isinstance(answer, InputError) else answer
            for kind, own in lines.items():
                own.append(batch_tables.line(source.name, row, columns, kind))
            done += 1
            say(lines[shown][-1])
    finally:
        for output in outputs if done else ():
            if done > len(failed) or not output.exists():  # errors alone must not replace earlier answers
                write("".join(f"{line}\n" for line in lines[_kind(output)]).encode(errors="replace"), output)
    kept = " Files that were there already are unchanged." if outputs and len(failed) == done else ""
    _fail_for(failed, len(sources), f"The column error says why.{kept}")


def _kind(output: Path) -> str:
    return output.suffix.lower()[1:]


def _result_row(settings: dict[str, Any], opened: Opened) -> Row:
    return batch_tables.result_row(result_of(without_finding(opened), **settings))


def _finding_row(settings: dict[str, Any], opened: Opened) -> Row:
    return batch_tables.finding_row(finding_of(opened, settings, n_jobs=1))


def compute(names: tuple[str, ...], jobs: int | None, as_json: bool, outputs: Outputs, **given: Any) -> None:
    sources, settings = _table_sources(names, outputs, given)
    _check_settings(settings)
    _write_table(sources, batch_tables.RESULT_COLUMNS, partial(_result_row, settings), jobs_for(jobs), as_json, outputs)


def identify(names: tuple[str, ...], jobs: int | None, as_json: bool, outputs: Outputs, **given: Any) -> None:
    sources, settings = _table_sources(names, outputs, given)
    row_of = partial(_finding_row, settings)
    _write_table(sources, batch_tables.FINDING_COLUMNS, row_of, jobs_for(jobs), as_json, outputs)


def erosion_matrix(names: tuple[str, ...], jobs: int | None, as_json: bool, outputs: Outputs, **given: Any) -> None:
    kinds = [kind_of(output) for output in outputs]
    sources, settings = sources_of(names, outputs, given)
    _check_settings(settings)
    jobs, failed = jobs_for(jobs), []

    def passing(among: list[Source], answers: Iterator[T | InputError]) -> tuple[list[Source], list[T]]:
        kept, good = [], []
        for source, answer in zip(among, answers, strict=True):
            if isinstance(answer, InputError):
                failed.append(source.name)
                say(f"{source.name}: {str(answer).removeprefix(f'{Path(source.name).name}: ')}", err=True)
            else:
                kept.append(source)
                good.append(answer)
        if not kept:
            _fail_for(failed, len(names), "So there is no matrix.")
        return kept, good

    sources, opened = passing(sources, _each("Reading", Source.open, [(source,) for source in sources], jobs))
    for source, each in zip(sources, opened, strict=True):
        for note in source.notes(each):
            say(f"{source.name}: {note}", err=True)
    sides = list(map(without_finding, opened))
    shared = batches.settings_for(sides, settings)
    sources, functions = passing(sources, _each("Analysing", batches.function_of, [(s, shared) for s in sides], jobs))
    matrix, labels = batches.distances_between(functions), [source.name for source in sources]
    for remark in batches.reservations(functions, matrix):
        say(remark, err=True)
    for output, kind in zip(outputs, kinds, strict=True):
        write(batch_tables.matrix_contents(matrix, labels, shared, kind), output)
    say(batch_tables.matrix_contents(matrix, labels, shared, "json" if as_json else "csv").decode().rstrip())
    _fail_for(failed, len(names), "The matrix is that of the others.")
