"""`replan`: the fewest changes to a live network, and what more changes gain. It imports `auto` and `reports`."""
