"""The bound from moved costs: the dual of the local linear program of a cost function network, with triples.

Costs move between the tables of variables, pairs and triples, by block ascent on a smoothed minimum that cools
(Johnson, Malioutov and Willsky, 2007). Triples are added where they promise most, after Sontag, Meltzer, Globerson,
Jaakkola and Weiss (2008). We add momentum, and choose triples by what a likely pair of values must pay with a third.

It imports `cost_network`, and of the checker only its limits.
"""
