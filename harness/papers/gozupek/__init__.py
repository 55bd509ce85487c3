"""The experiments of Gözüpek, Genç and Ersoy. It imports what the papers share."""
