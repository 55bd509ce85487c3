"""The scheduler and its list of components. It imports the methods and bounds, and `machine` of the engine."""
