"""The experiments of Tzifa et al. It imports `traffic`, and what the papers share."""
