"""Arithmetic on discrete flow distributions.

Start at `convolution`, which is exact. `bounds` shortens a long distribution so that the result is
a proved bound.
"""
