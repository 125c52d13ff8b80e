"""What a study varies, and what comes out.

Start at `variants`, which builds a network for each scenario. `variables` and `targets` parse what
users type, `input_tables` reads their tables, and `outcomes` holds the figures that results share.
`spare_routes` tells whether two variants differ in a crossover, a bypass or a bunker, and
`steady_faces` warns of sizes that are chosen without the peaks.
"""
