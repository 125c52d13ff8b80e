"""Attributes as people type them.

Start at `attributes`, the one table of them. `headings` recognises their names, `units` parses
their values, and `stated_rates` completes λ, μ and γ. `overrides` is `--set`. `findings` gathers
problems and warnings, and `source_location` says where in a file they are.
"""
