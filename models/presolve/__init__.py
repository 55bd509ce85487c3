"""Reductions that come before any back end: easy cells, components and symmetry. It imports only `instances`."""
