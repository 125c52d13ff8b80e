"""The ways to solve a network, behind one protocol.

Start at `select`, which picks an engine by the features that it models. `protocol` is what each
offers, and `analyze_layout` is the public `analyze`. The engines are `analytic`, `closed_form`
(which solves a `steady_equivalent`) and `simulated`; their `*_measures` supply a result's costly
figures, and `peak_limits` a simulated bottleneck. A study's scenarios are simulated by
`control_variates`, which remembers its `recent_work`.
"""
