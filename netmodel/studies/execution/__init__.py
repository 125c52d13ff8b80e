"""Running a study's scenarios.

Start at `context`, which holds a study's options and warnings. The `scheduler` sends each `task` to
`workers`, `resume` records the finished ones, and `scenario_warnings` gathers what they warn of.
`deliveries` measures one outlet or cargo, and `interlocked_check` runs the finalists another way.
"""
