"""Plans that cost no search. It imports the pair model and the plan checker."""
