"""What a module is: the model, its rules, its lowering and its solver. No file syntax, no I/O."""
