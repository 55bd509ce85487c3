"""Gözüpek, Genç and Ersoy's reactive tabu search. It imports `basic` and `moves`."""
