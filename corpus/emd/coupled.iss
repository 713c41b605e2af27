.subckt three a1 a2 a3 b1 b2 b3 ref
W1 a1 a2 a3 ref b1 b2 b3 ref N=3 L=0.012 RLGCMODEL=bus FGD=20G
.model bus W MODELTYPE=RLGC N=3
+ Lo= 320n
+     41n  318n
+     9n   41n   320n
+ Co= 118p
+     -7p  120p
+     -0.4p -7p  118p
+ Ro= 7 0 7 0 0 7
+ Rs= 1.4m 0.1m 1.4m 0 0.1m 1.4m
+ Gd= 12p -0.7p 12p 0 -0.7p 12p
.ends three

.subckt two a1 a2 b1 b2 near_ref far_ref
L1 a1 b1 3.84n
L2 a2 b2 3.82n
K1 L1 L2 0.128
C1 a1 near_ref 0.67p
C2 a2 near_ref 0.67p
C3 b1 far_ref  0.67p
C4 b2 far_ref  0.67p
C5 a1 a2 42f
C6 b1 b2 42f
.ends two
