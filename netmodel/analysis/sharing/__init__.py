"""Who carries what in each state of the mine, by the rule in `network/sharing.py`.

Start at `line_graph`. `states` lists or samples the states, and `symmetry` keeps names out of that.
`water_filling` shares out a tree and `fair_flow` any mesh. `greedy_flow` is a rough rule for meshes
too large for that.
"""
