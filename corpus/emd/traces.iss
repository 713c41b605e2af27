* Shared by the modules in this folder.
.param z_trace=52 ps_per_mm=6.7p

.subckt trace near far ref mm=10
T1 near ref far ref Zo=z_trace TD='ps_per_mm * mm'
.ends trace

.subckt lossy near far ref metres=0.02
.model strip W MODELTYPE=RLGC N=1 Lo=340n Co=125p Ro=6.5
W1 near ref far ref N=1 L=metres RLGCMODEL=strip
.ends lossy
