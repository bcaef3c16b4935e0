"""The `cupviz` command."""

from cupviz.cli.commands import command, main

__all__ = ["command", "main"]
