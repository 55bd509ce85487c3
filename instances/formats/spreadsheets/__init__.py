"""Networks as CSV files and Excel workbooks. Of `formats`, it imports `native`, `parsing` and `text`."""
