"""`channelwise`, our exact method under costs. It may import `presolve`, and no other back end.

A class is the set of groups of transceivers that share one channel, held as a bit mask. A plan is a class for each
channel in turn, such that each group is in as many classes as it has transceivers. With a price on each group in
place of that demand, the cheapest plan is a shortest path, which bounds a depth-first search through the channels.
"""
