"""Reading a table of site records.

Start at `sheet`. It uses `headings`, `name_matching` and `timestamps` (with `dates` and `days`),
and notes every row that it leaves out in `rejected_rows`.
"""
