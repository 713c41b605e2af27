emdkit: 1
header:
  revision: '1.0'
modules:
- name: flyby
  manufacturer: Example
  pins:
  - {pin: '1', signal: DQ0}
  - {pin: '2', signal: DQ1}
  - {pin: '3', signal: GND, type: GND}
  - {pin: '4', signal: NC, type: NC}
  parts:
  - {name: DRAM, file: parts.ibs, component: DRAM}
  designators:
  - {name: U1, part: DRAM}
  - {name: U2, part: DRAM}
  - {name: U3, part: DRAM}
  designator_pins:
  - {pin: U1.A1, signal: DQ0}
  - {pin: U1.A2, signal: DQ1}
  - {pin: U2.A1, signal: DQ0}
  - {pin: U3.A1, signal: DQ0}
  groups:
  - {name: board, sets: [nets]}
  sets:
  - name: nets
    models:
    - name: DQ0
      route:
      - path: DQ0
        steps:
        - pin: '1'
        - {l: 800p, c: 250f, r: 0.04}
        - {len: 0.9, l: 8.2n, c: 3.1p, r: 0.12}
        - pin: U1.A1
        - fork:
          - {len: 0.2, l: 9n, c: 2.6p}
          - fork:
            - {len: 0.06, l: 7n, c: 4p}
          - {len: 0.15, l: 9n, c: 2.6p, r: 0.1}
          - pin: U2.A1
        - {len: 0.7, l: 8.2n, c: 3.1p, r: 0.12}
        - pin: U3.A1
    - name: DQ1
      route:
      - path: DQ1
        steps:
        - pin: '2'
        - fork:
          - {len: 0.1, l: 9n, c: 2.6p}
        - {r: 15}
        - {len: 1.3, l: 8.2n, c: 3.1p}
        - fork:
          - {l: 1.1n}
        - pin: U1.A2
        - {len: 0.3, l: 8.2n, c: 3.1p}
