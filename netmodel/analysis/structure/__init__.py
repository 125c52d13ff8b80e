"""The shape of a network, apart from its probabilities.

Start at `flow_graph`. `graph_reduction` collapses it into a `decomposition_tree`, with
`two_terminal_blocks` for what is neither series nor parallel. `conditioning` copies the parts that
shared causes touch. `edge_order` orders a block's edges for the solver, and `max_flow` answers
questions about a single state.
"""
