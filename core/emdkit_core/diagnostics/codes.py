"""Every diagnostic code. The name of a code never changes, but its wording may."""

from enum import Enum, auto


class Level(Enum):
    """How serious a finding is when a file is read, and when it is checked."""

    NOTE = auto()
    WARNING = auto()
    SLIP = auto()
    """Breaks the standard, but the meaning is clear. Fails `check` for a delivery format."""
    SUSPECT = auto()
    """Legal but not physical. It is converted as written, and always fails `check`."""
    ERROR = auto()


_NOTE, _WARNING, _SLIP, _SUSPECT, _ERROR = Level


class Code(Enum):
    """A kind of finding, with its level and its default advice."""

    def __init__(self, level: Level, advice: str) -> None:
        self.level = level
        self.advice = advice

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")

    # Files and text
    UNREADABLE_FILE = _ERROR, "check that the file exists and that you may read it"
    UNKNOWN_FORMAT = _ERROR, "give the file the extension of its format"
    NOT_IBIS = _ERROR, "other tools use this extension too; an IBIS file starts with [IBIS Ver]"
    LIMIT_EXCEEDED = _ERROR, "split the input, or nest it less deeply"
    TRUNCATED_FILE = _ERROR, "the file seems to be cut off; get a complete copy"
    MISSING_FILE = _ERROR, "put the file next to the one that refers to it, or correct the name"
    ENCODING = _SLIP, "save the file as ASCII with LF or CRLF line ends"
    LONG_LINE = _SLIP, "split the line into shorter lines"
    FILE_NAME = _SLIP, "change [File Name] to the actual name of the file"
    FILE_REFERENCE = _SLIP, "use the exact file name, with / in paths, in or below this folder"
    VERSION = _SLIP, "declare a version of IBIS that has these keywords"
    DRAFT_SYNTAX = _SLIP, "upgrade it with `emdkit convert FILE -o DIR`"
    PLUG_IN_WARNING = _WARNING, ""

    # Keywords and lines
    UNKNOWN_KEYWORD = _SLIP, "correct its spelling or remove it; its lines were skipped"
    MISSING_KEYWORD = _SLIP, "add the keyword"
    MISPLACED_KEYWORD = _ERROR, "write the keyword only once, inside the block it belongs to"
    INCOMPLETE = _ERROR, "add the missing information"
    LOOSE_SYNTAX = _SLIP, "the meaning is clear, but other tools may reject it"
    BAD_LINE = _ERROR, "correct the line"
    BAD_NUMBER = _ERROR, "write a number such as 0.12, 8.2e-9 or 8.2n"
    SUSPECT_SCALE = _WARNING, "the IBIS scale factors are T G M k m u n p f, and case matters"
    PIN_COUNT = _SLIP, "correct the count; the pins were read as they are listed"
    ILLEGAL_NAME = _SLIP, "rename it, or let `emdkit convert` rename it"
    RESERVED_NAME = _NOTE, "avoid POWER, GND, NC, NA and CIRCUITCALL as names"
    UNKNOWN_KEY = _ERROR, "see docs/yaml.md for the keys"
    BAD_YAML = _ERROR, "see docs/yaml.md for the layout"

    # Paths
    UNCLOSED_FORK = _ERROR, "end the branch with Endfork"
    STRAY_ENDFORK = _ERROR, "remove this Endfork, or add the missing Fork"
    BAD_SECTION = _ERROR, "write a section as Len=0.5 L=8n C=3p R=0.1 /"
    BAD_PATH = _ERROR, "start a path with Pin, and use NC only at the end of a branch"
    DANGLING_BRANCHES = _WARNING, "after Endfork the path continues from where the Fork began"
    RAIL_LIKE_SIGNAL = _WARNING, "rename it if it is a signal"
    ASSUMED_SERIES_PART = _WARNING, "if the pins are shorted, put `Len=0 /` between them"
    SHORTED_SERIES_PART = _WARNING, "to pass through a part, put its two Nodes in a row"
    RC_LADDER = _WARNING, "`--verify` reports the error, and `--tolerance` can accept it"

    # Modules
    DUPLICATE_NAME = _ERROR, "rename or remove one of them"
    UNKNOWN_DESIGNATOR = _ERROR, "declare the designator with its part"
    UNKNOWN_PART = _ERROR, "declare the part"
    UNKNOWN_PIN = _ERROR, "correct the name, or add the pin to the pin list"
    UNKNOWN_RAIL = _ERROR, "use the signal name or bus label of a POWER or GND pin"
    UNKNOWN_SET = _ERROR, "define the set, or name the file that contains it"
    UNKNOWN_NAME = _ERROR, "`emdkit show` lists what the file contains"
    MISSING_PART = _SLIP, "supply the file, or give --parts DIR; until then the part is NA NA"
    UNLISTED_PIN = _SLIP, "list every pin of every part, or declare [IBIS Ver] 7.2"
    ILLEGAL_PART = _SLIP, "correct the file of the part; other tools reject it as it is"
    MODULE_CYCLE = _ERROR, "mount a different module there"
    BUS_LABEL = _ERROR, "use each bus label on the pins of only one rail"
    PIN_TYPE = _ERROR, "use each name for a signal or for a rail, not for both"
    UNMODELED_PIN = _WARNING, "add a model for it, or mark it NC"
    UNUSED_SET = _WARNING, "list it in a group, or remove it"
    NET_MISMATCH = _WARNING, "give pins the same signal name only if the circuit connects them"

    # Terminals
    BAD_TERMINAL = _ERROR, "see the table of terminals in docs/mapping.md"
    TERMINAL_COUNT = _ERROR, "give every node or port one terminal line, numbered from 1"
    TERMINAL_OVERLAP = _ERROR, "use each pin in only one terminal of a model"
    NC_TERMINAL = _NOTE, "give the pin a signal name if it is connected"
    TWO_VICTIMS = _ERROR, "mark the pin Aggressor_Only in all but one model of the group"
    NO_VICTIM = _WARNING, "remove Aggressor_Only from the net that the model is for"
    MIXED_INTERFACES = (
        _SLIP,
        "end all signal models of the group on pads, or none; the same for rails",
    )
    UNUSED_PORTS = _ERROR, "use Unused_port_termination when ports are left out, and only then"
    BAD_TOUCHSTONE = _ERROR, "check the option line and the number of values for each frequency"
    AMBIGUOUS_TOUCHSTONE = _WARNING, "convert and wrap write the same data as plain S-parameters"
    BAD_PORT_MAP = _ERROR, "see the port maps in docs/wrapping.md"

    # Circuits
    UNKNOWN_SUBCIRCUIT = _ERROR, "define the subcircuit, or .include the file that does"
    BAD_ELEMENT = _ERROR, "see the table of elements in docs/netlists.md"
    NOT_ISS = _ERROR, "IBIS-ISS allows only R L C K V E F G H T W S X, .param, .model and .include"
    BAD_EXPRESSION = _ERROR, "define every parameter, and use only the functions of IBIS-ISS"
    UNKNOWN_PARAMETER = _WARNING, "declare it on the .subckt line"
    AMBIGUOUS_PARAMETER = _WARNING, "simulators differ in which one they use, so rename one of them"
    AMBIGUOUS_ELEMENT = _WARNING, "compare it with docs/netlists.md and with your simulator"
    CARRIED_VERBATIM = _NOTE, "it is copied unchanged, and its net cannot be verified"
    FLOATING_NODE = _WARNING, "connect it, or start its name with `open` if it is an open end"
    UNCONNECTED_TERMINAL = _WARNING, "connect it in the model, or remove the terminal"
    NON_PASSIVE = _SUSPECT, "a simulation may gain energy and diverge; check signs and units"

    # Packages
    BAD_MATRIX = _ERROR, "in each row, give the diagonal entry and the entries to its right"
    MISSING_PACKAGE = _ERROR, "put its .pkg file next to the .ibs file, or give --parts DIR"
    BAD_MERGE = _ERROR, "merge only rail pins of one bus, each once, into a pin of [Pin Numbers]"
    COUPLING_TOO_STRONG = _ERROR, "a mutual inductance must be less than sqrt(L1 * L2)"
    MAXWELL_SIGN = _SUSPECT, "mutual terms of a Maxwell capacitance matrix are zero or negative"
    NEGATIVE_CAPACITOR = _WARNING, "it is kept, because it follows from the vendor's data"
    NEGATIVE_COUPLING = _WARNING, "it is kept; all currents are assumed to flow in from the board"
    NOTHING_TO_CONVERT = _NOTE, "only signal, POWER and GND pins have a package model"
    ASSUMED_RAIL = _WARNING, "convert the .ibs component, which says which rails are POWER or GND"

    # Wrapping
    NO_PORT_MAP = _ERROR, "give a table with --ports, or a pattern of the names with --port-names"
    NO_CONNECTOR = _ERROR, "run the same command with --connector and one of these components"
    PORTS_FOUND = _NOTE, "`emdkit wrap DATA --list-ports` prints them as a table"
    DOUBTFUL_PIN = _WARNING, "write A1 for a pin of the module, and U1.A1 for a pin of a part"
    PORT_LEFT_OUT = _WARNING, "in --ports, give each a pin, or write NC as the pin to leave it open"
    RAIL_PIN_GROUP = _WARNING, "in --ports, give the port a row for each pin that it stands for"
    NET_IN_TWO_MODELS = _WARNING, "simulate each net only with the model in which it is a victim"
    MIXED_RAIL_TERMINALS = _WARNING, "the circuit is right; give that pin a bus label of its own"
    COUNTED_TWICE = _WARNING, "give each path to only one model or part"
    FOLDED_PART = _NOTE, "their pins are in no model of this group, so they are not counted twice"

    # Output
    CANNOT_EXPRESS = _ERROR, "choose another format, or another group with --group"
    TOO_MANY_PORTS = _ERROR, "choose nets with --pins, or fewer points with --freq"
    SKIPPED_VIEW = _WARNING, "supply it as a SPICE subcircuit or a Touchstone file"
    NOT_CARRIED = _WARNING, "keep the source file if you need this information"
    PART_CHANGED = _NOTE, "only the copy was changed, not the original file"
    PART_STAYS = _NOTE, "its pins are still terminals, so attach its model in your simulator"
    ENDS_ON_PASSIVE = _NOTE, "pass --through passives to include them, and the nets behind them"
    PLACEHOLDER_PART = _WARNING, "replace it with the real part before you simulate"
    FITTED_MODEL = _WARNING, "the fit is valid only inside that band; set the band with --freq"
    LUMPED_LINES = _NOTE, "set the top of the band with --freq; a lower one gives fewer cells"
    COARSE_CELLS = _WARNING, "choose a lower band with --freq, or use --exact-lines"
    COARSE_SWEEP = _WARNING, "choose a narrower band with --freq, or fewer nets with --pins"
    NAME_CLASH = _WARNING, "convert into separate folders to keep both names"
    WOULD_OVERWRITE = _ERROR, "choose another folder, or pass --force"
    WRITE_FAILED = _ERROR, "free some space or correct the permissions, then run again"
    FILES_CHANGED = _NOTE, "correct the error, then run the same command again"
    OUTDATED_REPORT = _NOTE, "pass --report to update the page, or delete it"
    CIRCUITS_DIFFER = _ERROR, "nothing was written; use --tolerance to accept a known difference"
    NOT_VERIFIED = _WARNING, "this part of the result was not checked"
    NOT_EVALUATED = _ERROR, "choose other pins or frequencies"
    INTERNAL_ERROR = _ERROR, "please report this with the file; the other files were not affected"
