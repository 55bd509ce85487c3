"""The cells of an export, from its tables of cells and of sites. It imports the tables, filters and choices above."""
