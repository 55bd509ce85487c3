"""A picture of a plan: its map or graph, and its channels. It imports `canvas` and `identities`."""
