"""Views of a network that has a current plan. It imports `network`."""
