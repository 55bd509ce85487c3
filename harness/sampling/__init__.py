"""Small pieces of a large network, with proved optima. It may import `engine` and all below."""
