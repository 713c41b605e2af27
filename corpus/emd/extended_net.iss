.include 'traces.iss'

.subckt a7 edge chip ref r_series=33 tail_mm=20
Xhead edge  r_in  ref trace mm=4
Rs    r_in  r_out R=r_series      $ R12 on the schematic
Cpad  r_out ref   80f
Xtail r_out chip  ref trace
+ mm=tail_mm
.ends a7
