.include 'traces.iss'

.subckt fly_by q first second vtt vss
X1 q      first  vss lossy metres=0.025
X2 first  second vss lossy metres=0.012
X3 second end    vss trace mm=5
Rt end    vtt    39
.ends
