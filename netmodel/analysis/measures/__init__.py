"""The figures beyond the mean throughput, one to a file.

Start at `losses`. `explain` words the decomposition, from `equivalent_rates`, `offered_flow` and
`belt_working`.
"""
