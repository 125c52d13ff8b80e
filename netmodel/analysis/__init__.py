"""Long-run throughput without simulating time.

A Network becomes a `circuit` of lines, which `reduction` collapses into a tree of `parts`.
`solution` passes means and flow distributions up that tree, with a `sweep` for each irreducible
core, and passes every element's importance back down. `refinement` repeats that until the
answer is exact or tight enough, and `sampling` takes over where it stays loose.
"""
