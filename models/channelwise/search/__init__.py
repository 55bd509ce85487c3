"""The search of all plans below one threshold, which `depth_first` runs.

It imports the costs and the shortest paths of `channelwise`, and `instances`.
"""
