"""`upgrade`. Start at `study`.

`options_table` reads the options, and `option_sets` bounds what a set of them can gain.
`branch_and_bound` searches the sets, and `pareto_front` keeps the best for each cost.
"""
