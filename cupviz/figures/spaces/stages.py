"""The stages of a filtration that cannot be drawn."""

import textwrap
from collections.abc import Sequence

import numpy as np

from cupviz.figures import style
from cupviz.figures.animation import Animation, during
from cupviz.figures.highlights import cycle_highlight, highlights
from cupviz.figures.style import DEEP_PINK, GREY, INK, label, scatter
from cupviz.invariants.result import Result
from cupviz.notation import counted, number
from cupviz.spaces.filtration import Filtration, listed
from cupviz.spaces.space import Space, description_of

MOST_STAGES = 7
LETTERS_IN_A_LINE = 24  # as many as fit the narrowest frame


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


def stage_diagram(result: Result, space: Space, factors: Sequence[int]) -> Animation:
    """List the stages from the top down, each with its scale, its words, and its Betti numbers below those."""
    stages = [stage for stage in _stages(space) if result.threshold is None or stage[0] <= result.threshold]
    heights, times = -np.arange(len(stages)), np.array([time for time, _ in stages])
    notes = [label(0.11, 0.8, "scale", 12, GREY, xanchor="right")]
    for height, (time, text) in zip(heights.tolist(), stages, strict=True):
        betti = ", ".join(map(str, result.betti_numbers(time)))
        lines = textwrap.wrap(text, LETTERS_IN_A_LINE, max_lines=2 if len(stages) < 5 else 1, placeholder="…")
        words = f"<b>{'<br>'.join(map(style.literal, lines))}</b><br>Betti numbers {betti}"
        for colour, rule in ((GREY, during(-np.inf, time)), (INK, during(time, np.inf))):
            notes.append(label(0.11, height, number(time), 14, colour, xanchor="right", **rule))
            notes.append(
                label(0.2, height, words, 15 if len(stages) < 5 else 13, colour, xanchor="left", align="left", **rule)
            )
    places = {"x": np.full(len(stages), 0.155), "y": heights}
    marker = {"size": 15, "color": style.PAPER, "line": {"color": DEEP_PINK, "width": 2}}
    traces = [
        scatter(**places, mode="lines+markers", line={"color": GREY}, marker=marker),
        scatter(**places, mode="markers", marker=marker | {"color": DEEP_PINK}) | during(times, np.inf),
    ]
    hidden, spare = {"visible": False, "fixedrange": True}, max(0, 4 - len(stages)) / 2
    xaxis, yaxis = hidden | {"range": [0, 1]}, hidden | {"range": [0.5 - len(stages) - spare, 1.0 + spare]}
    marked, cycle = list(highlights(result, factors)), cycle_highlight(result, factors)
    has_stages = bool(description_of(space).stages)
    lack = "This space cannot be drawn in 3D" if has_stages else "It is too large to draw without coordinates"

    def caption(scale: float) -> str:
        counts = [(f"{each.name} is not 0 on", each.count_at(scale)) for each in marked]
        counts += [("Its cycle has", cycle.count_at(scale))] if cycle else []
        said = [f"{words} {counted(count, 'simplex', 'simplices')}." for words, count in counts if count]
        return " ".join(said) or f"{lack}, so here are the stages."

    return Animation(style.figure(traces, 300, annotations=notes, xaxis=xaxis, yaxis=yaxis), caption)
