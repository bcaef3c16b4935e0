"""What a search tried and what each try showed, as one HTML table for the app and the report."""

from html import escape
from typing import NamedTuple

from cupviz import steps
from cupviz.identification.finding import Finding, TrialRecord, evidence_of
from cupviz.preparation.step import Step
from cupviz.prose.findings import short_name, trial_method
from cupviz.significance.rings import FAINT

STYLE = """.cv-tries { border-collapse: separate; border-spacing: 3px; font-size: 0.85rem; line-height: 1.2 }
.cv-tries :is(th, td) { padding: 0.2rem 0.5rem; font-weight: 400; text-align: center; overflow-wrap: normal }
.cv-tries tr > th:first-child { text-align: left } .cv-tries th[colspan] { font-weight: 600; padding-top: 0.5rem }
.cv-tries td:has(div) { background: #8a8f9c22; border-radius: 4px } .cv-tries td:has(.rival) { background: #dd840038 }
.cv-tries td:has(.same) { background: #ff149333 } .cv-tries td:has(.chosen) { outline: 2px solid #d10a76 }"""


class _Place(NamedTuple):
    base: str
    row: str
    column: str


def _label(step: Step) -> tuple[str, str]:
    """Where in the table a step is told, and in which few words."""
    match step:
        case steps.DropIsolated(neighbours=neighbours):
            is_usual = neighbours == steps.DropIsolated().neighbours
            return "row", "isolated" if is_usual else f"isolated (by {neighbours} neighbours)"
        case steps.DropSparse(contrast=contrast):
            return "row", "very sparse" if contrast > 4 else "sparse"
        case steps.KeepDensest(share=share):
            return "row", f"sparsest {1 - share:.0%}"
        case steps.KeepNearSurface(share=share):
            return "row", f"{1 - share:.0%} off a surface"
        case steps.AverageNeighbours(neighbours=neighbours):
            return "column", f"mean of {neighbours}"
        case steps.SpectralEmbedding():
            return "column", "spectral"
        case steps.RoundestPlanes(count=count):
            return "base", "the roundest plane" if count == 1 else f"the {count} roundest planes"
        case steps.Sample(count=count):
            return "base", f"{count:,} random rows"
        case steps.PrincipalComponents(count=count):
            return "base", f"{count} components"
        case steps.ClassicalScaling(count=count):
            return "base", f"placed in {count} dimensions"
        case steps.Windows(samples=samples, delay=delay):
            return "base", f"windows of {samples}, {delay} apart"
        case steps.Rhythms(periods=periods):
            return "base", f"phases of {' and '.join(f'{period:.3g}' for period in periods)} rows"
    return "base", {
        steps.DropRepeats: "no repeats",
        steps.ShortestPaths: "shortest paths",
        steps.Proportions: "proportions",
        steps.NormalizeRows: "rows of equal length",
        steps.SquareRoot: "square roots",
        steps.Standardize: "scaled",
        steps.SmoothInTime: "smoothed in time",
        steps.Logarithm: "logarithms",
        steps.Detrend: "without the trend",
        steps.BandPass: "one band",
    }[type(step)]


def _place(trial: TrialRecord) -> _Place:
    labels = list(map(_label, trial.preparation))
    base, row, column = (", ".join(text for own, text in labels if own == part) for part in _Place._fields)
    return _Place(base or "the data as it is", row or "none", column or "not moved")


def _entry(trial: TrialRecord, finding: Finding, is_closer: bool) -> str:
    is_same = (trial.shape, list(trial.betti)) == (finding.shape, finding.betti)
    kinds = ["same" if is_same else "rival"] if trial.shape else []
    kinds += ["chosen"] * bool(is_same and trial.shape and trial.preparation == finding.preparation)
    if trial.strength is None:
        text = "not possible"
    else:
        text = short_name(trial.shape, trial.betti) if trial.shape else "faint" if trial.strength >= FAINT else "·"
    said, method = escape("closer: " * is_closer + text), escape(trial_method(trial))
    return f'<div class="{" ".join(kinds)}" title="{method}">{said}</div>'


def _cell(trials: list[TrialRecord], finding: Finding) -> str:
    """The first try, and the closer look that showed most."""
    looks = sorted(trials[1:], key=lambda look: (bool(look.shape), look.strength or 0.0))[-1:]
    return "".join(_entry(each, finding, order > 0) for order, each in enumerate(trials[:1] + looks))


def legend(finding: Finding) -> str:
    places = list(map(_place, evidence_of(finding).trials))
    said = ["A row says which points were set aside, and a column how the rest were moved."]
    said += ["Pink cells show this finding's ring, and the framed one was chosen."] * bool(finding.shape)
    said.append("A dot means that nothing stood out, and “faint” that something nearly did.")
    said += ["A closer look has more landmarks or the next degree."] * (len(set(places)) < len(places))
    return " ".join(said)


def map_html(finding: Finding) -> str:
    cells: dict[_Place, list[TrialRecord]] = {}
    for trial in evidence_of(finding).trials:
        cells.setdefault(_place(trial), []).append(trial)
    columns = sorted(
        {place.column for place in cells}, key=lambda text: (text != "not moved", "mean" not in text, len(text), text)
    )
    lines = [f"<tr><th>Set aside</th>{''.join(f'<th>{escape(column)}</th>' for column in columns)}</tr>"]
    for base in dict.fromkeys(place.base for place in cells):
        lines.append(f'<tr><th colspan="{1 + len(columns)}">{escape(base[0].upper() + base[1:])}</th></tr>')
        for row in dict.fromkeys(place.row for place in cells if place.base == base):
            tries = (cells.get(_Place(base, row, column), []) for column in columns)
            entries = (_cell(own, finding) for own in tries)
            lines.append(f"<tr><th>{escape(row)}</th>{''.join(f'<td>{entry}</td>' for entry in entries)}</tr>")
    return f'<style>{STYLE}</style><table class="cv-tries">{"".join(lines)}</table>'
