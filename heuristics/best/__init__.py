"""Our tuned searches, one for each kind of problem; `choice` picks. They may import `papers`, `basic` and `moves`."""
