"""From any DiGraph to one checked, immutable `Network`.

Start at `model`, the form that engines see. `check` and `check_element` build it from the
attributes that `input/` parses, and `export` turns it back. `belt_size` gives a belt's capacity.
`causes`, `cargo` and `sharing` hold the rules that all engines follow. `features` says what an
engine must model to solve it, and `run_options` declares the options of a solution.
"""
