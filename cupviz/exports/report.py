"""Results as HTML that needs no network."""

import base64
from collections.abc import Iterable, Sequence
from contextlib import suppress
from html import escape

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from cupviz.comparison import Comparison
from cupviz.coordinates.unfolding import unfold
from cupviz.errors import InputError
from cupviz.exports import trial_table
from cupviz.exports.markup import statement_html
from cupviz.figures import barcode, cup_function, erosion, evidence, unfolded
from cupviz.figures.colouring import colourings
from cupviz.figures.invariants.diagrams import plane_figure
from cupviz.figures.invariants.erosion import shared_plane, top_level
from cupviz.figures.style import DEEP_PINK, FONT, INK
from cupviz.identification.finding import Finding, best_column, evidence_of
from cupviz.invariants.result import Result, origin_of
from cupviz.prose import findings, overview, summary
from cupviz.prose.comparisons import bound_text, reservations, verdict

_EMBEDDED = {"full_html": False, "include_plotlyjs": False, "auto_play": False, "config": {"displaylogo": False}}
_STYLE = f"""body {{ font: 17px/1.5 {FONT}; color: {INK}; max-width: 72rem; margin: 2rem auto; padding: 0 1rem }}
html {{ scrollbar-gutter: stable }}
main {{ display: grid; grid-template-columns: repeat(var(--columns), minmax(0, 1fr)); gap: 1rem }}
@media (max-width: 60rem) {{ main {{ grid-template-columns: minmax(0, 1fr) }} }}
h2 {{ font-size: 1rem }} strong {{ color: {DEEP_PINK} }}
th {{ text-align: left; padding-right: 1rem; white-space: nowrap }}"""


Subject = Result | Comparison | Finding


def panels(subject: Subject, slider: bool = False) -> list[tuple[str, go.Figure]]:
    if isinstance(subject, Finding):
        return panels(subject.result)
    if isinstance(subject, Result):
        return [("Barcode", barcode(subject)), ("Cup-length function and diagram", cup_function(subject))]
    plane, top = shared_plane(subject), top_level(subject)
    functions = [
        (f"{side}: {origin_of(result).title}", go.Figure(plane_figure(result, plane, legend=False, top=top)))
        for side, result in zip("AB", subject.results, strict=True)
    ]
    return [*functions, ("Where each exceeds the other", erosion(subject, slider))]


def _finding_panels(finding: Finding) -> list[tuple[str, go.Figure]]:
    """Draw what the page does: the angles, the evidence and the bars. Where nothing is named, the candidate's."""
    drawn, shown = finding.candidate or finding, []
    mark = " (not established)" * bool(evidence_of(drawn).shortfall)
    if evidence_of(drawn).angles:
        with suppress(InputError):  # a saved finding has no points
            unfolding, column = unfold(drawn), best_column(drawn)
            figure = unfolded(unfolding, column if column in colourings(unfolding) else None)
            shown.append(("Each row at its angles" + mark, figure))
    if evidence_of(finding).calibration.null_strengths:
        shown.append(("How strong is the evidence?", evidence(finding)))
    return shown + [(title + mark, figure) for title, figure in panels(drawn.result)]


def table_html(rows: Iterable[Sequence[str]]) -> str:
    lines = (
        f"<tr><th>{escape(name)}</th>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"
        for name, *cells in rows
    )
    return f"<table>{''.join(lines)}</table>"


def _tries_html(subject: Subject) -> str:
    if not isinstance(subject, Finding) or not evidence_of(subject).trials:
        return ""
    table, legend = trial_table.map_html(subject), trial_table.legend(subject)
    return f"<h2>What was tried</h2>{table}<p><small>{legend}</small></p>"


def report_html(subject: Subject) -> str:
    if isinstance(subject, Finding):
        title, statement = evidence_of(subject).title or "Finding", findings.headline(subject)
        rows, said = findings.finding_rows(subject), findings.remarks(subject)
    elif isinstance(subject, Result):
        title, statement = origin_of(subject).title or "Cup-length", summary.headline(subject)
        rows = overview.result_rows(subject)
        said = [summary.describe(subject) + ".", *origin_of(subject).notes, *summary.remarks(subject)]
    else:
        title, statement = " against ".join(origin_of(result).title for result in subject.results), verdict(subject)
        rows = overview.distance_rows(subject)
        said = [*overview.sides(subject), bound_text(subject), *reservations(subject)]
    # A plot measures its room before the next one exists, so the number of columns must be fixed beforehand.
    shown = _finding_panels(subject) if isinstance(subject, Finding) else panels(subject, slider=True)
    columns = 3 if len(shown) % 3 == 0 else min(2, len(shown))
    charts = "".join(
        f"<section><h2>{escape(name)}</h2>{figure.update_layout(height=520).to_html(**_EMBEDDED)}</section>"
        for name, figure in shown
    )
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style><script>{get_plotlyjs()}</script><body><h1>{escape(title)}</h1>"
        f'{statement_html(*statement)}<main style="--columns: {columns}">{charts}</main>{table_html(rows)}'
        f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in said)}</ul>{_tries_html(subject)}</body></html>"
    )


def notebook_html(subject: Subject) -> str:
    """Return a summary for a notebook, with a still picture, which shows offline too."""
    from cupviz.exports.static_figures import render  # Matplotlib is slow to import

    if isinstance(subject, Finding):
        statement, said = findings.headline(subject), [str(subject.preparation), *findings.remarks(subject)]
    elif isinstance(subject, Result):
        statement, said = summary.headline(subject), summary.remarks(subject)
    else:
        statement, said = verdict(subject), [bound_text(subject), *reservations(subject)]
    picture = base64.b64encode(render(panels(subject), "svg")).decode()
    return (
        f'{statement_html(*statement)}<img alt="{escape(statement.claim)}" style="max-width:100%" '
        f'src="data:image/svg+xml;base64,{picture}"><p><small>{escape(" ".join(said))}</small></p>'
    )
