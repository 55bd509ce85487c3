"""The cells of an export, and the values in its rows. It imports the tables, filters and choices above."""
