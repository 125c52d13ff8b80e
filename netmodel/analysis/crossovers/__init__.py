"""Irreducible blocks, such as twin trunks with crossovers.

Start at `min_cut_dp`, the dynamic programme, whose states are `cut_tables`. `solver` fits it into
the tree, and `flow_distribution` recovers the block's whole distribution.
"""
