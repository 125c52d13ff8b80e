"""`compare`. Start at `study`.

`align_lines` cuts the designs' lines alike, and `differences` lists what differs.
"""
