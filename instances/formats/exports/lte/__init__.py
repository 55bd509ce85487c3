"""The network of the PCIs or RSIs of an LTE or NR export. It imports `assembly` and what that does."""
