"""The experiments of Hao, Dorne and Galinier. It imports what the papers share."""
