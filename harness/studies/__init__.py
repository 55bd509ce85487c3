"""`gap` and study files: instances by methods by seeds, on workers or a cluster, with a store of finished runs.

It may import `reports`, `sampling`, `plugins` and the modules below them.
"""
