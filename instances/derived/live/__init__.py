"""Views of a network that has a current plan. It imports the pair model and the checker's count of changes."""
