"""Size limits. A larger input is refused, so that no file can use up all time or memory."""

FILE_BYTES = 256 * 2**20
FORK_DEPTH = 1000
FORKS_TOO_DEEP = f"forks are nested more than {FORK_DEPTH:,} deep"
NESTING_DEPTH = 32
"""How deeply modules, subcircuits and included files may be nested."""
MODULES_TOO_DEEP = f"modules are nested more than {NESTING_DEPTH} deep"
ALIAS_NODES = 100_000
"""How many values the aliases of one YAML file may expand to."""
FLAT_ELEMENTS = 2_000_000
"""How many elements one circuit may have after its subcircuits are expanded."""
MOUNTED_MODULES = 10_000
"""How many instances of other modules one flattened module may contain."""
TOO_MANY_MODULES = f"contains more than {MOUNTED_MODULES:,} modules"
ZIP_MEMBERS = 20_000
ZIP_BYTES = 4 * 2**30
"""How large the files of one zip may be together, when they are unpacked."""
ZIP_DEPTH = 3
"""How many zip files one path may lead through."""
