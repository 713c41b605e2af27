.subckt transformer a b ref turns=2
E1 n1 ref VCVS a ref turns
V1 n1 b 0
F1 a ref V1 turns
.ends

.subckt gyrator a b ref
G1 a ref VCCS b ref 20m
G2 b ref a ref -20m
.ends

.subckt resistor a b ref
V1 a n1 0
H1 n1 b V1 25
.ends

.subckt low_pass a b ref
.param tau=30p
R1 a ref 50
E1 n1 ref LAPLACE a ref 1 / 1, tau
R2 n1 b 50
.ends
