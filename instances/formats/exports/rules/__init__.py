"""The rules that an export implies, and those that it holds but we cannot read. It imports the modules of `exports`."""
