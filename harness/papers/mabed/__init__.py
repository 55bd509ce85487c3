"""The experiments of Mabed, Caminada and Hao. It imports what the papers share."""
