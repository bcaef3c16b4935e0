"""Text and progress on the terminal."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

_ERASE = f"\r{'':36}\r"


def say(text: str, err: bool = False) -> None:
    """Print a line on standard output, or on standard error."""
    _erase_progress()
    click.echo(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "\ufffd", text), err=err)  # names must not steer the terminal


def _erase_progress() -> None:
    if sys.stderr.isatty():
        click.echo(_ERASE, err=True, nl=False)


@contextmanager
def showing_progress() -> Iterator[Callable[[float, str], None]]:
    def show(fraction: float, stage: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r{fraction:4.0%} {stage:<30}", err=True, nl=False)

    try:
        yield show
    finally:
        _erase_progress()
