"""Graphviz's DOT language.

Start at `reader`, which parses `tokens`. `writer` saves a layout.
"""
