"""Instances by methods by seeds, run on worker processes or a cluster, with a store that lets a study go on."""
