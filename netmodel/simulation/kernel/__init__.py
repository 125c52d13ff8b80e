"""The compiled event loop. It allocates nothing, and works on the arrays in `state`.

Start at `event_loop`. Events come from `failures` (with the `crew_queue`), `planned_stops` and
`bunker_levels`, through the `event_queue`. After each, `flow_rule_tree` or `flow_rule_mesh` finds
the flows, unless the `flow_cache` has them. `accumulators` and `periods` keep the statistics.
"""
