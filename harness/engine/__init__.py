"""What every job runs on: the list of methods, `auto`, one timed run, and its result. It imports no job."""
