* The subcircuits of the drafts and of their twins.

.subckt line a b z=50 metres=0.01
T1 a 0 b 0 Zo=z TD=6.7n L=metres
.ends

.subckt res a b ohms=10
R1 a b ohms
.ends

.subckt pair a1 a2 b1 b2
L1 a1 b1 3n
L2 a2 b2 3.1n
K1 L1 L2 0.2
C1 b1 0 1p
C2 b2 0 1p
.ends

.subckt tee a b spare
X1 a mid line
X2 mid b line z=60
X3 mid spare line metres=0.004
.ends

.subckt tee_ended a b
X1 a b spare tee
R1 spare 0 75
.ends

.subckt rails vin vout gin gout
L1 vin vout 0.8n
L2 gin gout 0.5n
C1 vout gout 10n
.ends

.subckt channel edge chip
T1 edge 0 r1 0 Zo=55 TD=6.7n L=0.00508
R1 r1 r2 22
T2 r2 0 chip 0 Zo=55 TD=6.7n L=0.0127
.ends

.subckt short a b
V1 a b 0
.ends
