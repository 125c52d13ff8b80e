"""From a Network to the kernel's arrays.

Start at `model`. `validation` refuses what cannot be simulated, and `node_graph` numbers the nodes.
`stop_arrays` and `operation_arrays` describe the events, and `tree_arrays` and `mesh_arrays` serve
the two solvers of the flow rule.
"""
