"""A planning tool's export as a network, for `freqbench import`. It imports `spreadsheets`."""
