"""What the networks of all technologies are built with. It imports `rules`, `cells` and the modules above."""
