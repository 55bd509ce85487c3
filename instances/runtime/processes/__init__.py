"""Child interpreters and the messages to and from them. Solvers, users' heuristics and a study's workers run in one.

A child is a plain subprocess and never imports the user's main module, so notebooks and unguarded scripts work. It
and all that it starts end when the parent does, however that ends.

The parent holds a `Child` (`parent_side.py`), and the child a `Parent` (`child_side.py`). Each hands what it receives
to its own handlers through one loop (`loop.py`). This package may import `kernels`.
"""

# Every process may announce that it compiles. This module's log filter lets only the first such message through.
from freqbench.instances.kernels import cache  # noqa: F401
