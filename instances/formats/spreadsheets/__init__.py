"""Networks as CSV files and Excel workbooks. Of `formats`, it may import `native`, `syntax` and `text`.

`sheets.py` gives a table of either kind as rows of text, and `network_tables.py` makes a network of such tables.
"""
