"""Running a study's scenarios.

Start at `context`, which holds a study's options and warnings. The `scheduler` sends each `task` to
`workers`, and `resume` records the finished ones.
"""
