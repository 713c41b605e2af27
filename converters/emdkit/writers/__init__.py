"""The model to files. A writer fills an `Output`, and never touches the disk."""
