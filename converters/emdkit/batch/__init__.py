"""Conversion of any number of sources into one folder, safely and only where needed."""
