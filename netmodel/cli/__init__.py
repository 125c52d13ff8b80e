"""The command line: arguments in, views out.

Start at `app`. Each command has a file, `options` and `study_options` hold the flags that they
share, and `console` does the printing.
"""

from netmodel.cli.app import main

__all__ = ["main"]
