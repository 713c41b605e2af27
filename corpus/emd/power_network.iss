.subckt decap top bottom farads=100n
C1 top m1 farads
R1 m1  m2 18m
L1 m2  bottom 0.55n
.ends decap

.subckt planes in_a in_b load_a load_b vss_in vss_load
La in_a a1 0.8n
Ra a1 load_a 4m
Lb in_b b1 1.1n
Rb b1 load_b 5m
Xa load_a vss_load decap
Xb load_b vss_load decap farads=1u
Lg vss_in g1 0.15n
Vg g1 vss_load DC=0
.ends planes
