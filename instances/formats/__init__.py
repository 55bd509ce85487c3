"""Reading and writing instances, plans, loads and bounds. It may import the rest of `instances`.

`sources.py` reads an instance and `output.py` writes one. `readers.py` tells the format of a text file. A format's
reader and writer lie together, in a module or folder of its name; only the writers of `graphs/` lie apart, in
`graph_writers.py`. What readers share is in `text.py` and `syntax.py`, and what writers share in `writer_support.py`.
"""
