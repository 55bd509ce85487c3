"""`replan`: the fewest changes to a live network, and what more changes gain. It may import `reports` and all below."""
