"""The command line: arguments in, views out."""

from netmodel.cli.app import main

__all__ = ["main"]
