.subckt wires ball lower upper ref
Lb ball   finger 0.45n
Cb finger ref    0.22p
L0 finger lower  1.2n
L1 finger upper  1.7n
K1 L0 L1 0.25
.ends wires
