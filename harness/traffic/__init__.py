"""Jobs for networks whose traffic changes, built on `solve`. It imports neither `papers` nor `cli`."""
