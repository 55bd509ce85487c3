"""CELAR and GRAPH radio-link instances, as a folder of text files or as MiniZinc data.

Of `formats`, it may import `text`, `syntax`, `writer_support` and `graphs`.
"""
