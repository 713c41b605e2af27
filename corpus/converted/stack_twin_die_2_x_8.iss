* IBIS-ISS subcircuits of Twin_Die_2_x_8; written by emdkit
* Copyright 2026 Example. Keep this line.

.subckt D0 pin_p1 d1_a1 d2_a1 ref
*   pin_p1  Pin_I/O pin_name P1     | D0
*   d1_a1   Pin_I/O pin_name D1.A1  | D0
*   d2_a1   Pin_I/O pin_name D2.A1  | D0
*   ref     A_gnd
L1 pin_p1 n1     4e-10
R1 n1     m1     0.06
L2 m1     d1_a1  1.3e-9
R2 n1     m2     0.08
L3 m2     d2_a1  1.9e-9
.ends D0
