* The subcircuits of all components in this folder.

.subckt wires a1 a2 a3 b1 b2 b3 ref
R1 a1 m1 0.2
L1 m1 b1 1.7n
C1 b1 ref 0.3p
R2 a2 m2 0.2
L2 m2 b2 1.9n
C2 b2 ref 0.3p
R3 a3 m3 0.2
L3 m3 b3 2.1n
C3 b3 ref 0.3p
K1 L1 L2 0.2
K2 L2 L3 0.18
.ends

.subckt metal a1 a2 a3 b1 b2 b3 ref
R1 a1 m1 0.02
L1 m1 b1 0.17n
C1 b1 ref 0.03p
R2 a2 m2 0.02
L2 m2 b2 0.19n
C2 b2 ref 0.03p
R3 a3 m3 0.02
L3 m3 b3 0.21n
C3 b3 ref 0.03p
K1 L1 L2 0.2
K2 L2 L3 0.18
.ends

.subckt one_metal a b ref
R1 a b 0.9
C1 b ref 60f
.ends

.subckt rails vdd_in vdd_out vss_in vss_out nh=0.6
L1 vdd_in vdd_out 'nh * 1n'
L2 vss_in vss_out 'nh * 0.7n'
C1 vdd_out vss_out 0.4n
.ends

.subckt whole a1 a2 a3 b1 b2 b3 vdd_in vdd_out vss_in vss_out
X1 a1 a2 a3 b1 b2 b3 vss_in wires
X2 vdd_in vdd_out vss_in vss_out rails
.ends

.subckt pins_to_pads v1 v2 s1 s2 pv1 pv2 ps1
Lv1 v1 vdd 0.4n
Lv2 v2 vdd 0.4n
Lv3 pv1 vdd 0.4n
Lv4 pv2 vdd 0.4n
Ls1 s1 vss 0.3n
Ls2 s2 vss 0.3n
Ls3 ps1 vss 0.3n
.ends

.subckt pads_to_buffers pv1 pv2 ps1 u1 u2 u3 d1 d2 d3
Lv1 pv1 vdd 40p
Lv2 pv2 vdd 40p
Lv3 u1 vdd 40p
Lv4 u2 vdd 40p
Lv5 u3 vdd 40p
Ls1 ps1 vss 30p
Ls2 d1 vss 30p
Ls3 d2 vss 30p
Ls4 d3 vss 30p
C1 vdd vss 0.4n
.ends

.subckt pins_to_buffers v1 v2 s1 s2 u1 u2 u3 d1 d2 d3
X1 v1 v2 s1 s2 pv1 pv2 ps1 pins_to_pads
X2 pv1 pv2 ps1 u1 u2 u3 d1 d2 d3 pads_to_buffers
.ends

.subckt whole_by_pin a1 a2 a3 b1 b2 b3 v1 v2 s1 s2 u1 u2 u3 d1 d2 d3
X1 a1 a2 a3 b1 b2 b3 s1 wires
X2 v1 v2 s1 s2 u1 u2 u3 d1 d2 d3 pins_to_buffers
.ends

.subckt two_buses vdd_in vss_in vdd_a vdd_b vss_out
L1 vdd_in vdd_a 0.7n
L2 vdd_in vdd_b 0.9n
L3 vss_in vss_out 0.4n
.ends
