"""Failure and repair rates from a stoppage log.

Start at `fit`. Its steps, in order:

- `log` brings every shape of table to one, by its `form`, `rows`, `states` and `causes`.
- `histories` says what each element did, with `totals`, `merge_stops`, `shift_changes` and the
  layout's `calendars`. `delays` finds what came from outside, by the layout's `routes`.
- `exposure` gives the running times, for `rate_estimates`, `repair_distributions` and `trend`.
- `fitted_layout` makes what is written, `account` says where the hours went, and `diagnostics`
  warns. `details` holds what is worked out only on first use.
"""
