"""The frequency-domain solver: sparse nodal analysis. Importing it costs NumPy and SciPy."""
