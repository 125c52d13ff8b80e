"""Reading a table of site records.

Start at `sheet`. A kind of record is one of the `forms`. Its `columns` are known by their
`headings`, or else by `guesses` from their `contents`. `name_matching` and `timestamps` (with
`dates` and `days`) read the cells, and `rejected_rows` notes every row that is left out.
"""
