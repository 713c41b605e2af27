emdkit: 1
header:
  revision: '1.0'
modules:
- name: touchstone
  manufacturer: Example Modules
  pins:
  - {pin: P1, signal: D0}
  - {pin: P2, signal: D1}
  - {pin: P3, signal: VSS, type: GND}
  parts:
  - {name: ram, file: chips.ibs, component: RAM}
  designators:
  - {name: U1, part: ram}
  designator_pins:
  - {pin: U1.1, signal: D0}
  - {pin: U1.2, signal: D1}
  groups:
  - {name: pair, sets: [pair]}
  - {name: open, sets: [open]}
  - {name: matched, sets: [matched]}
  - {name: resistor, sets: [resistor]}
  - {name: wrapped, sets: [wrapped]}
  sets:
  - name: pair
    models:
    - name: D0_D1
      terminals:
        1: Pin_I/O pin_name P1
        2: Pin_I/O pin_name P2
        3: Pin_I/O pin_name U1.1
        4: Pin_I/O pin_name U1.2
        5: Pin_Rail signal_name VSS
      touchstone: {file: pair.s4p}
  - name: open
    models:
    - name: D0
      terminals:
        1: Pin_I/O pin_name P1
        3: Pin_I/O pin_name U1.1
        5: A_gnd
      touchstone: {file: pair.s4p, unused: open}
  - name: matched
    models:
    - name: D0
      terminals:
        1: Pin_I/O pin_name P1
        3: Pin_I/O pin_name U1.1
        5: A_gnd
      touchstone: {file: pair.s4p, unused: reference}
  - name: resistor
    models:
    - name: D0
      terminals:
        1: Pin_I/O pin_name P1
        3: Pin_I/O pin_name U1.1
        5: A_gnd
      touchstone: {file: pair.s4p, unused: 43.5}
  - name: wrapped
    models:
    - name: D0_D1
      terminals:
        1: Pin_I/O pin_name P1
        2: Pin_I/O pin_name P2
        3: Pin_I/O pin_name U1.1
        4: Pin_I/O pin_name U1.2
        5: A_gnd
      arguments:
      - {name: data, text: pair.s4p}
      circuit: |
        .subckt wrapper a1 a2 b1 b2 ref data=str('pair.s4p')
        S1 a1 a2 b1 b2 ref MNAME=measured
        C1 b1  ref 1e-13
        C2 b2  ref 1e-13
        .model measured S TSTONEFILE=str(data) N=4
        .ends wrapper
