"""Charts, with one file for each kind of result.

Start at `common`, which has the style and the saving.
"""
