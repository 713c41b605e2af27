"""The pieces of file syntax that readers and writers share."""
