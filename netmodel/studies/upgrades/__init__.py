"""`upgrade`. Start at `study`.

`options_table` reads the options, and `option_sets` bounds what a set of them can gain.
`branch_and_bound` searches the sets, and `pareto_front` keeps the best for each cost.
`racing` searches where each set is costly to simulate, and `finalists` picks the sets to run again
with interlocked belts.
"""
