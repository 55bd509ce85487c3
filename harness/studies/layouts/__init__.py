"""What a user adds to the layout of a study's report: labels and published values. It may import `results`."""
