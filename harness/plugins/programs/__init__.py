"""A program in any language as a heuristic: its command, and following its output. It may import `plugins`."""
