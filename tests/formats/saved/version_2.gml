graph [
  directed 1
  netmodel_format 2 roster "Mon-Fri 06:00-22:00; Sat 06:00-14:00" campaigns "ore 17 h; waste 6 h" changeover 0.5
  node [ id 0 label "&#1051;&#1072;&#1074;&#1072;" inflow 400 peak_inflow 900 cycle_time 0.75 cycle_cv 0.1 cargo "ore" ]
  node [ id 1 label "Heading" cycle_steps "21 min @ 3500 t/h; 13 min @ 0 t/h" cargo "waste" roster "&#1055;&#1085;-&#1055;&#1090; 8:00-20:00" ]
  node [ id 2 label "Bin" storage 500 resume_level 0.8 ]
  node [ id 3 label "Trunk" mtbf 50 mttr 2 capacity 900 startup_time 0.05 ]
  node [ id 4 label "Drive" kind "cause" mtbf 300 mttr 8 derated_to 0.65 ]
  node [ id 5 label "Mill" kind "outlet" cargo "ore" ]
  node [ id 6 label "Dump" kind "outlet" cargo "waste" ]
  edge [ source 0 target 2 ]
  edge [ source 1 target 3 ]
  edge [ source 2 target 3 ]
  edge [ source 3 target 5 ]
  edge [ source 3 target 6 ]
  edge [ source 4 target 3 ]
]
