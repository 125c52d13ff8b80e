graph [
  directed 1
  netmodel_format 1 failures "independent" crews 2 outlets "[&#34;&#1057;&#1090;&#1074;&#1086;&#1083;&#34;]" name "East wing"
  node [ id 0 label "&#1051;&#1072;&#1074;&#1072; 1" inflow 400 mtbf 20 mttr 0.75 attribute [ key "label" value "first face" ] ]
  node [ id 1 label "=1+1" gamma 1.0e-05 capacity "inf" attribute [ key "id" value "K-7" ] attribute [ key "&#1058;&#1080;&#1087; &#1083;&#1077;&#1085;&#1090;&#1099;" value "2&#1064;&#1058;&#1050;" ] ]
  node [ id 2 label "&#1057;&#1090;&#1074;&#1086;&#1083;" ]
  edge [ source 0 target 1 label "chute" ]
  edge [ source 1 target 2 ]
]
