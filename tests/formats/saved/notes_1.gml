graph [
  directed 1
  netmodel_format 1 campaigns "spring" roster "see plan"
  node [ id 0 label "A" inflow 5 roster "B crew" cycle_time "1,200" ]
  node [ id 1 label "B" ]
  edge [ source 0 target 1 ]
]
