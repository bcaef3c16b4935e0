"""A lesson's text file: TOML settings between +++ lines, then parts that each start with `::: demo`.

A demo is a function in the module NAME_lesson, and `::: demo wide` gives it the page's whole width. `{{name}}` stands
for a fact that the part's demo has returned. Each `## heading` starts a slide, which shows that demo too.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from cupviz.ui.runtime.shell import ASSETS

Facts = dict[str, object]
FOLDER = ASSETS / "lessons"


class Part(NamedTuple):
    demo: str
    is_wide: bool
    text: str

    @property
    def ideas(self) -> list[tuple[str, str]]:
        """Each heading, and the text under it."""
        pieces = re.split(r"^## (.+)\n", self.text, flags=re.M)
        return list(zip(pieces[1::2], pieces[2::2], strict=True))


@dataclass(frozen=True)
class Lesson:
    slug: str
    title: str
    short: str
    page: str  # where its space opens, and with which query
    query: dict[str, str]
    question: str
    choices: list[str]
    answer: str  # filled in, it is one of the choices
    because: str
    parts: list[Part]
    asks_about: str = ""  # the demo whose facts the question uses; by default, the last

    @property
    def asked_part(self) -> Part:
        return next((part for part in self.parts if part.demo == self.asks_about), self.parts[-1])


@cache
def lessons() -> dict[str, Lesson]:
    found = {}
    for path in sorted(FOLDER.glob("[0-9]*.md")):
        _, settings, body = path.read_text(encoding="utf-8").split("+++\n", 2)
        pieces = re.split(r"^::: (\w+)( wide|)\n", body, flags=re.M)[1:]
        parts = [Part(pieces[i], bool(pieces[i + 1]), pieces[i + 2]) for i in range(0, len(pieces), 3)]
        slug = path.stem.partition("-")[2]
        found[slug] = Lesson(slug, **tomllib.loads(settings), parts=parts)
    return found


def filled(text: str, facts: Mapping[str, object]) -> str:
    text = re.sub(r"\{\{(\w+)\}\}", lambda match: str(facts[match[1]]).replace(" = ", "\xa0=\xa0"), text)
    return re.sub(r"(\[[\d.]+,) ", "\\1\N{NO-BREAK SPACE}", text)  # an interval stays on one line
