"""What a study varies, and what comes out.

Start at `variants`, which builds a network for each scenario. `variables` and `targets` parse what
users type, and `outcomes` holds the figures that results share.
"""
