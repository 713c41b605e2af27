emdkit: 1
header:
  revision: '1.0'
modules:
- name: power_network
  manufacturer: Example Modules
  pins:
  - {pin: P1, signal: D0}
  - {pin: P2, signal: VDD, type: POWER, bus: VDD_A}
  - {pin: P3, signal: VDD, type: POWER, bus: VDD_B}
  - {pin: P4, signal: VSS, type: GND}
  - {pin: P5, signal: VSS, type: GND}
  parts:
  - {name: ram, file: chips.ibs, component: RAM}
  designators:
  - {name: U1, part: ram}
  - {name: U2, part: ram}
  designator_pins:
  - {pin: U1.1, signal: D0}
  - {pin: U1.4, signal: VDD, type: POWER, bus: VDD_A}
  - {pin: U1.5, signal: VSS, type: GND}
  - {pin: U2.4, signal: VDD, type: POWER, bus: VDD_B}
  - {pin: U2.5, signal: VSS, type: GND}
  voltages:
  - {rail: VDD, typ: 1.5, min: 1.425, max: 1.575}
  - {rail: VSS, typ: 0, min: 0, max: 0}
  groups:
  - {name: signals, sets: [nets]}
  - {name: with_power, sets: [nets, pdn]}
  sets:
  - name: nets
    models:
    - name: D0
      terminals:
        1: Pin_I/O pin_name P1
        2: Pin_I/O pin_name U1.1
        3: Pin_Rail signal_name U1.VSS
      circuit: |
        .subckt lossy near far ref metres=0.02
        W1 near ref  far  ref  N=1 L='metres' RLGCMODEL=strip
        .model strip W MODELTYPE=RLGC N=1 Lo=3.4e-7 Co=1.25e-10 Ro=6.5
        .ends lossy
  - name: pdn
    models:
    - name: planes
      terminals:
        1: Pin_Rail bus_label VDD_A
        2: Pin_Rail bus_label VDD_B
        3: Pin_Rail bus_label *.VDD_A
        4: Pin_Rail bus_label U2.VDD_B
        5: Pin_Rail pin_name P4
        6: Pin_Rail signal_name *.VSS
      circuit: |
        .subckt decap top bottom farads=1e-7
        C1 top    m1     'farads'
        R1 m1     m2     0.018
        L1 m2     bottom 5.5e-10
        .ends decap
        .subckt planes in_a in_b load_a load_b vss_in vss_load
        La in_a     a1       8e-10
        Ra a1       load_a   0.004
        Lb in_b     b1       1.1e-9
        Rb b1       load_b   0.005
        Xa load_a vss_load decap
        Xb load_b vss_load decap
        + farads=1e-6
        Lg vss_in   g1       1.5e-10
        Vg g1       vss_load 0
        .ends planes
