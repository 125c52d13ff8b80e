"""Testing the fitted layout against the records that it came from.

Start at `compare`. `lost_time` finds the hours without flow, in the same way for a real log and a
simulated one. `modelled` gets the model's side, and `tonnes` compares tonnes by the day or shift.
"""
