"""Mabed, Caminada and Hao's genetic and plain tabu searches. It imports `moves`."""
