"""Drawings, in which a layout is whatever the picture shows.

Start at `interpret`, which serves draw.io, yEd and Gephi alike. `markup` turns a label into plain
text, `labels` and `figures` read that text, and `arrowheads` judges lines that have none. DOT uses
these four too. `drawio` is that editor's format, and `png` finds it inside a picture.
"""
