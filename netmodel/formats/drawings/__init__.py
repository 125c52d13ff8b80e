"""Drawings, in which a layout is whatever the picture shows.

Start at `interpret`, which serves draw.io, yEd and Gephi alike. `labels` reads the text on a shape,
and `drawio` is that editor's format.
"""
