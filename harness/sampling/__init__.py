"""Small pieces of a large network, with proved optima. It may import `solving` and all below."""
