"""`uncertainty`: Monte Carlo propagation of uncertain inputs. Start at `study`.

`input_ranges` gives each input its distribution.
"""
