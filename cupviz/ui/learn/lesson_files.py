"""Reads the lessons in assets/lessons.

A file NUMBER-NAME.md starts with TOML settings between +++ lines. The rest is Markdown with these marks:

    ::: demo             Starts a part. `demo` is a function in NAME_lesson.py that draws a figure and returns facts.
                         `::: demo wide` gives the figure the page's whole width.
    {{fact}}             A value that the part's demo has returned.
    ## Heading           Starts a section, which is also a slide. Links name a slide by its position, so add new
                         sections at the end.
    ## Predict           The lesson's question. Its demo has no controls that could leave the case that is asked
                         about, and shows the answer only after Reveal.
    => page?a=b Label    A link under the part's figure, which opens that figure on another page.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import NamedTuple

from cupviz.ui.runtime.shell import ASSETS

Facts = dict[str, object]
FOLDER = ASSETS / "lessons"
_LINK = re.compile(r"^=> (\w+)\?(\S+) (.+)\n", re.M)


class Section(NamedTuple):
    page: int  # its position in the lesson, from 1
    heading: str
    text: str

    @property
    def is_question(self) -> bool:
        return self.heading == "Predict"


class PageLink(NamedTuple):
    page: str
    query_text: str
    label: str

    def query(self, facts: Mapping[str, object]) -> dict[str, str]:
        pairs = (pair.partition("=") for pair in self.query_text.split("&"))
        return {name: _substitute(value, facts) for name, _, value in pairs}


class Part(NamedTuple):
    demo: str
    is_wide: bool
    sections: list[Section]
    links: list[PageLink]


@dataclass(frozen=True)
class Lesson:
    slug: str
    title: str
    short: str
    choices: list[str]  # for the question
    answer: str  # with its facts filled in, it is one of the choices
    because: str
    parts: list[Part]


def _parse_parts(body: str) -> Iterator[Part]:
    pages, pieces = count(1), re.split(r"^::: (\w+)( wide|)\n", body, flags=re.M)
    for demo, wide, text in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        texts = re.split(r"^## (.+)\n", _LINK.sub("", text), flags=re.M)
        sections = [Section(next(pages), *each) for each in zip(texts[1::2], texts[2::2], strict=True)]
        yield Part(demo, bool(wide), sections, [PageLink(*each) for each in _LINK.findall(text)])


@cache
def lessons() -> dict[str, Lesson]:
    """Every lesson, in order, by its name in links."""
    found = {}
    for path in sorted(FOLDER.glob("[0-9]*.md")):
        _, settings, body = path.read_text(encoding="utf-8").split("+++\n", 2)
        slug = path.stem.partition("-")[2]
        found[slug] = Lesson(slug, **tomllib.loads(settings), parts=list(_parse_parts(body)))
    return found


def _substitute(text: str, facts: Mapping[str, object]) -> str:
    return re.sub(r"\{\{(\w+)\}\}", lambda match: str(facts[match[1]]), text)


def fill_in(text: str, facts: Mapping[str, object]) -> str:
    """The text with its facts in place. No line breaks inside a fact's equation, or inside an interval."""
    unbroken = {name: str(value).replace(" = ", "\xa0=\xa0") for name, value in facts.items()}
    return re.sub(r"(\[[\d.]+,) ", "\\1\xa0", _substitute(text, unbroken))
