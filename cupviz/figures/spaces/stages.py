"""The stages of a filtration that has no fair picture."""

from collections.abc import Sequence

import numpy as np

from cupviz.figures import style
from cupviz.figures.highlights import cycle_highlight, highlights
from cupviz.figures.scene import Picture
from cupviz.figures.style import DEEP_PINK, GREY, INK, label, scatter
from cupviz.invariants.result import Result
from cupviz.notation import counted, number
from cupviz.spaces.filtration import Filtration, listed
from cupviz.spaces.space import Space, description_of

MOST_STAGES = 7


def _stages(space: Space) -> list[tuple[float, str]]:
    words: dict[float, list[str]] = {}
    for time, text in sorted(description_of(space).stages, key=lambda stage: stage[0]):
        words.setdefault(time, []).append(text)
    if 0 < len(words) <= MOST_STAGES:
        return [(time, ", ".join(texts)) for time, texts in words.items()]
    assert isinstance(space, Filtration)
    values = np.sort(np.concatenate([values for _, values in listed(space)]))
    times = np.unique(values)
    times = times[np.unique(np.linspace(0, len(times) - 1, MOST_STAGES).round().astype(int))]
    counts = np.searchsorted(values, times, "right").tolist()
    return [
        (time, f"{counted(n, 'simplex', 'simplices')} listed") for time, n in zip(times.tolist(), counts, strict=True)
    ]


def stage_diagram(result: Result, space: Space, scale: float, factors: Sequence[int]) -> Picture:
    stages = [stage for stage in _stages(space) if result.threshold is None or stage[0] <= result.threshold]
    heights, notes = [-row for row in range(len(stages))], []
    for height, (time, text) in zip(heights, stages, strict=True):
        colour, betti = INK if time <= scale else GREY, ", ".join(map(str, result.betti_numbers(time)))
        text = style.literal(text if len(text) <= 30 else text[:29] + "…")
        notes += [
            label(0.11, height, number(time), 15, colour, xanchor="right"),
            label(0.2, height, f"<b>{text}</b>", 15, colour, xanchor="left"),
            label(1, height, betti, 14, colour, xanchor="right"),
        ]
    notes += [
        label(0.11, 0.8, "scale", 12, GREY, xanchor="right"),
        label(1, 0.8, "Betti numbers", 12, GREY, xanchor="right"),
    ]
    marker = {
        "size": 15,
        "color": [DEEP_PINK if time <= scale else style.PAPER for time, _ in stages],
        "line": {"color": DEEP_PINK, "width": 2},
    }
    trace = scatter(x=[0.155] * len(stages), y=heights, mode="lines+markers", line={"color": GREY}, marker=marker)
    hidden, spare = {"visible": False, "fixedrange": True}, max(0, 5 - len(stages)) / 2
    xaxis, yaxis = hidden | {"range": [0, 1]}, hidden | {"range": [0.5 - len(stages) - spare, 1.2 + spare]}
    figure = style.figure([trace], 300, annotations=notes, xaxis=xaxis, yaxis=yaxis)
    counts = [
        f"{each.name} is not 0 on {counted(len(each.simplices), 'simplex', 'simplices')}."
        for each in highlights(result, factors, scale)
    ]
    if cycle := cycle_highlight(result, factors, scale):
        counts.append(f"Its cycle has {counted(len(cycle.simplices), 'simplex', 'simplices')}.")
    lack = (
        "This space has no fair picture"
        if description_of(space).stages
        else "It is too large to draw without coordinates"
    )
    return Picture(figure, " ".join(counts) or f"{lack}, so here are the stages.")
