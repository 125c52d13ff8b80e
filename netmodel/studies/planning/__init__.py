"""`plan`. Start at `study`.

`periods_table` turns a table of changes into a layout for each period, which `design` uses too.
"""
