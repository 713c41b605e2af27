* IBIS-ISS subcircuits of Carrier_Card; written by emdkit
* Copyright 2026 Example. Keep this line.

.subckt D0 pin_j11x2 m1_p1 ref
*   pin_j11x2  Pin_I/O pin_name J11x2  | D0
*   m1_p1      Pin_I/O pin_name M1.P1  | D0
*   ref        A_gnd
W1 pin_j11x2 ref       m1_p1     ref       N=1 L=1       RLGCMODEL=line1
.model line1 W MODELTYPE=RLGC N=1 Lo=8e-9 Co=3e-12
.ends D0

.subckt D1 pin_j11 u7_1 u8_5 ref
*   pin_j11  Pin_I/O pin_name J11   | D1
*   u7_1     Pin_I/O pin_name U7.1  | D1
*   u8_5     Pin_I/O pin_name U8.5  | D1
*   ref      A_gnd
W1 pin_j11 ref     u7_1    ref     N=1 L=1.2     RLGCMODEL=line1
W2 u7_1    ref     u8_5    ref     N=1 L=0.2     RLGCMODEL=line1
.model line1 W MODELTYPE=RLGC N=1 Lo=8e-9 Co=3e-12
.ends D1
