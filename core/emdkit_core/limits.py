"""The sizes past which an input is refused, so that no file can exhaust time or memory."""

FILE_BYTES = 256 * 2**20
FORK_DEPTH = 1000
NESTING_DEPTH = 32
"""Of modules, of subcircuits and of included files."""
ALIAS_NODES = 100_000
"""Values that the aliases of one YAML file may stand for."""
FLAT_ELEMENTS = 2_000_000
"""Elements of one circuit once its subcircuits are expanded."""
MOUNTED_MODULES = 10_000
"""Instances of modules in one flattened module."""
