"""From a Network to the kernel's arrays.

Start at `model`. `validation` refuses what cannot be simulated. `tree_arrays` and `mesh_arrays`
serve the two solvers of the flow rule.
"""
