"""Graphviz's DOT language.

Start at `reader`, which parses `tokens`. `picture` tells what Graphviz would show of it, and
`writer` saves a layout.
"""
