"""The commands, a few to a module. Each imports its job only when it runs."""
