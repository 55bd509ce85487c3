"""The layout of a study's report, and what a user adds to it: labels and published values. It may import `engine`."""
