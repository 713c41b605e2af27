"""Boards, packages and modules as text, with the names and shapes that break converters."""

from itertools import count

from hypothesis import strategies as st

AWKWARD = [
    "1E5",
    "010",
    "NO",
    "no",
    "gnd",
    "0",
    "1_2",
    "0x1",
    "a1",
    "A1",
    "ref",
    "n1",
    "y",
    "7",
    "007",
    "null",
    "e5",
    "A_1",
]
SIGNALS = [
    *AWKWARD,
    "DQ[0]",
    "dq[0]",
    "CK#",
    "CK+",
    "A/B",
    "*x",
    "~",
    "a:b",
    "{a}",
    "'q",
    "POWER3.3",
    "POWER",
    "GND",
]
DESIGNATORS = ["U1", "u1", "U1+", "010", "NO", "R.1", "GND", "A_very_long_name"]


def _value(low, high, unit):
    return st.integers(low * 100, high * 100).map(lambda n: f"{n / 100:g}{unit}")


_OHMS, _HENRIES, _FARADS = _value(1, 60, ""), _value(1, 12, "n"), _value(1, 4, "p")
_LENGTH = st.integers(5, 200).map(lambda n: f"{n / 100:g}")

sections = st.one_of(
    st.builds("Len={} L={} C={} /".format, _LENGTH, _HENRIES, _FARADS),
    st.builds("Len={} L={} C={} R={} /".format, _LENGTH, _HENRIES, _FARADS, _value(1, 3, "")),
    st.builds("Len=0 R={} L={} C={} /".format, _OHMS, _HENRIES, _FARADS),
    st.builds("Len=0 R={} /".format, _OHMS),
    st.builds("Len=0 C={} /".format, _FARADS),
    st.builds("Len={} L={} C=0 /".format, _LENGTH, _HENRIES),
    st.builds("Len={} L=0 C={} /".format, _LENGTH, _FARADS),
    st.just("Len=0 /"),
)


def _header(name):
    return ["[IBIS Ver] 7.2", f"[File Name] {name}", "[File Rev] 1"]


def _names(pool, fewest, most):
    return st.lists(st.sampled_from(pool), min_size=fewest, max_size=most, unique=True)


@st.composite
def boards(draw):
    """board.ebd, beside parts.ibs: deep forks, series parts, loops, rails and shared pins."""
    pins = {pin: draw(st.sampled_from(SIGNALS)) for pin in draw(_names(AWKWARD, 1, 5))}
    designators = draw(_names(DESIGNATORS, 1, 3))
    nodes = st.builds(
        "Node {}.{}".format, st.sampled_from(designators), st.sampled_from(["A1", "A2", "B1", "B2"])
    )
    resistors = count(1)
    lines = []
    for pin in pins:
        lines += [f"[Path Description] p{len(lines)}", f"Pin {pin}"]
        depth = 0
        for kind in draw(st.lists(st.sampled_from("sssnnffdeerp"), max_size=9)):
            if kind in "fd":
                deeper = 1 if kind == "f" else draw(st.integers(2, 40))
                lines += ["Fork"] * deeper + [draw(sections)]
                depth += deeper
            elif kind == "e" and depth:
                lines.append("Endfork")
                depth -= 1
            elif kind == "r":
                number = next(resistors)
                lines += [f"Node RS{number}.1", f"Node RS{number}.2"]
            elif kind == "p":
                lines += [draw(sections), f"Pin {draw(st.sampled_from(list(pins)))}"]
            else:
                lines.append(draw(nodes if kind == "n" else sections))
        lines += ["Endfork"] * depth
    return "\n".join([
        *_header("board.ebd"),
        *("[Begin Board Description] a board", "[Manufacturer] 010"),
        f"[Number Of Pins] {len(pins)}",
        *("[Pin List] signal_name", *(f"{pin} {signal}" for pin, signal in pins.items()), *lines),
        "[Reference Designator Map]",
        *(f"{name} parts.ibs DRAM" for name in designators),
        *(f"RS{number} parts.ibs RES33" for number in range(1, next(resistors))),
        *("[End Board Description]", "[End]\n"),
    ])  # fmt: skip


@st.composite
def plain_boards(draw):
    """A tree in which a port sees every element, and no two pins are alike."""
    loads = draw(_names(["U1.A1", "U2.A1", "U1.B1", "U2.B2"], 1, 4))
    seen = st.one_of(
        st.builds("Len={} L={} C={} R=1 /".format, _LENGTH, _HENRIES, _FARADS),
        st.builds("Len=0 R={} L={} C={} /".format, _OHMS, _HENRIES, _FARADS),
    )
    lines = ["Pin 1"]
    for index, load in enumerate(loads):
        lines += [
            draw(seen),
            "Fork",
            f"Len=0 R={71 + index} /",
            draw(seen),
            f"Node {load}",
            "Endfork",
        ]
    return "\n".join([*lines, "Len=0 R=90 /", "Pin 2"])


@st.composite
def matrices(draw):
    """Pins, and passive R, L and C matrices as dicts over the upper triangle."""
    pins = draw(_names(AWKWARD, 1, 7))
    size = len(pins)
    reach = draw(st.integers(0, size // 2))
    near = [
        (i, j) for i in range(size) for j in range(i + 1, size) if min(j - i, size - j + i) <= reach
    ]

    def matrix(scale, signs):
        entries = {(i, i): draw(st.integers(70, 200)) for i in range(size)}
        entries |= {pair: draw(st.integers(0, 9)) * draw(st.sampled_from(signs)) for pair in near}
        return {pair: f"{value}e{scale}" for pair, value in entries.items() if value}

    return pins, (matrix(-3, (1, -1, 0)), matrix(-11, (1, 1, -1)), matrix(-14, (-1,)))


def spelled(pins, entries, form):
    size = len(pins)
    if form == "Sparse_matrix":
        rows = [
            [f"{pins[j]} {v}" for (i, j), v in entries.items() if i == row] for row in range(size)
        ]
        return [
            form,
            *(line for pin, row in zip(pins, rows, strict=True) for line in (f"[Row] {pin}", *row)),
        ]
    width = max(min(j - i, size - j + i) for i, j in entries)
    wraps = form == "wrapped" and width <= (size - 1) // 2
    width = (
        width if wraps else size - 1 if form == "Full_matrix" else max(j - i for i, j in entries)
    )
    lines = [form] if form == "Full_matrix" else ["Banded_matrix", f"[Bandwidth] {width}"]
    for row, pin in enumerate(pins):
        columns = [c % size for c in range(row, row + width + 1) if wraps or c < size]
        lines += [
            f"[Row] {pin}",
            " ".join(entries.get((min(row, c), max(row, c)), "0") for c in columns),
        ]
    return lines


def _package(pins, body):
    return "\n".join([
        *_header("p.pkg"),
        *("[Define Package Model] p", "[Manufacturer] M", "[OEM] M", "[Description] D"),
        *(f"[Number Of Pins] {len(pins)}", "[Pin Numbers]", *body),
        *("[End Package Model]", "[End]\n"),
    ])  # fmt: skip


def matrix_package(pins, all_entries, form):
    body = [*pins, "[Model Data]"]
    for name, entries in zip(("Resistance", "Inductance", "Capacitance"), all_entries, strict=True):
        first, *rest = spelled(pins, entries, form)
        body += [f"[{name} Matrix] {first}", *rest]
    return _package(pins, [*body, "[End Model Data]"])


@st.composite
def packages(draw):
    """p.pkg, with matrices or with stubs."""
    if draw(st.booleans()):
        return matrix_package(*draw(matrices()), "Sparse_matrix")
    pins = draw(_names(AWKWARD, 1, 4))
    piece = st.one_of(sections, sections.map("Fork\n{}\nEndfork".format))
    return _package(
        pins,
        [
            "\n".join([f"{pin} {draw(sections)}", *draw(st.lists(piece, max_size=3))])
            for pin in pins
        ],
    )


@st.composite
def emd_modules(draw):
    """The text of m.emd and m.iss, beside pair.s4p, with every kind of terminal that EMD has."""
    signal, second, rail, ground, spare = draw(_names([n for n in AWKWARD if n.isalnum()], 5, 5))
    net, other, supply, bus = draw(_names([n for n in SIGNALS if "." not in n], 4, 4))
    part = draw(st.sampled_from(["U1", "010", "NO", "u1+"]))
    flag = draw(st.sampled_from(["", " Aggressor_Only"]))
    outer = draw(st.sampled_from([f"pin_name {rail}", f"signal_name {supply}", f"bus_label {bus}"]))
    inner = draw(
        st.sampled_from(
            [
                f"pin_name {part}.4",
                f"signal_name *.{supply}",
                f"bus_label {part}.{bus}",
                f"bus_label *.{bus}",
            ]
        )
    )
    reference = draw(st.sampled_from(["A_gnd", "Pin_Rail signal_name VSS"]))
    ending = draw(st.sampled_from(["Open", "Reference", "Resistance 1.5k"]))
    ohms = draw(_OHMS)
    emd = f"""\
[Begin EMD] m
[Manufacturer] NO
[Number Of EMD Pins] 5
[EMD Pin List] signal_name signal_type bus_label
{signal} {net}
{second} {other}
{rail} {supply} POWER {bus}
{ground} VSS GND
{spare} NC NC
[End EMD Pin List]
[EMD Parts]
1E5 NA NA
[End EMD Parts]
[EMD Designator List]
{part} 1E5
[End EMD Designator List]
[Designator Pin List] signal_name signal_type bus_label
{part}.010 {net}
{part}.10 {other}
{part}.4 {supply} POWER {bus}
[End Designator Pin List]
[Voltage List]
{supply} 1.2 NA 1300m
[End Voltage List]
[EMD Group] 010
no NA
[End EMD Group]
[EMD Group] NO
NO NA
[End EMD Group]
[End EMD]
[EMD Set] no
[EMD Model] gnd
Param r Value {ohms}
Param note Value "010"
File_IBIS-ISS m.iss 1st
Number_of_terminals = 7
7 {reference}
1 Pin_I/O pin_name {signal}
2 Pin_I/O pin_name {part}.010
3 Pin_I/O pin_name {second}{flag}
4 Pin_I/O pin_name {part}.10{flag}
5 Pin_Rail {outer}
6 Pin_Rail {inner}
[End EMD Model]
[End EMD Set]
[EMD Set] NO
[EMD Model] 1E5
File_TS pair.s4p
Unused_port_termination {ending}
Number_of_terminals = 5
1 Pin_I/O pin_name {signal}
3 Pin_I/O pin_name {part}.010
5 {reference}
[End EMD Model]
[End EMD Set]
[End]
"""
    iss = f"""\
.param half=0.5
.subckt 1st 1 010 A b# V v2 ref r=1 note=str('x')
R1 1 m 'r * half'
L1 M 10 {draw(_HENRIES)}
L2 a B# {draw(_HENRIES)}
K1 l1 L2 0.3
T1 v ref v2 ref Z0={ohms} TD=10p
C1 10 GND {draw(_FARADS)}
.ends
"""
    return "\n".join([*_header("m.emd"), emd]), iss
