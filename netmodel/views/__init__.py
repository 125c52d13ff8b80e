"""Terminal text, charts, diagrams and reports. They read public results and compute nothing.

Each has a folder; start at `text/analysis`. `numbers`, `ranking` and the two `wording` files keep
their figures and sentences alike.
"""
