"""Files that hold a graph, perhaps with separations and demands. It may import `syntax`, `text` and `spreadsheets`."""
