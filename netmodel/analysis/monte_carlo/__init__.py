"""Monte Carlo state sampling, for meshes too wide to solve exactly.

Start at `sampler`. `sampling_kernel` is its compiled inner loop.
"""
