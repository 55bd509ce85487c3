"""Reading and writing instances, plans, loads and bounds. It may import the rest of `instances`."""
