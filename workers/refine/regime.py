"""Which optimiser suits a study.

With few variables it pays to know the gradient of every term that may govern, and the methods in
`continuous` and `discrete` converge in the fewest analyses. Their cost grows with the square of the
variables or faster, so they never get more than a bounded number. `resizing` takes the rest.
"""

import numpy as np

from workers.problem import Problem, Role

#: The most continuous variables that are sized with dense gradients. SLSQP's work grows with the cube.
MOST_CONTINUOUS = 150
#: The most listed sizes that the tabu search chooses. Its work grows with the square of their options.
MOST_LISTED = 32
#: The most variables of members that it changes at a time.
MOST_SWITCHED = 150
#: With no more layouts than this, analysing changes one by one finds the best in less time than the layout
#: search takes to compile.
_FEW_LAYOUTS = 256


def has_many_sizes(problem: Problem) -> bool:
    """Whether the study sizes too many variables for dense gradients, or for a sampler to guess."""
    continuous = problem.continuous[problem.numbers(Role.SIZING)]
    return bool(continuous.sum() > MOST_CONTINUOUS or (~continuous).sum() > MOST_LISTED)


def has_many_layouts(problem: Problem) -> bool:
    """Whether the study's members and supports can be combined in enough ways for `layout` to search them."""
    options = problem.limits[1, problem.numbers(Role.MEMBERS, Role.SUPPORTS)] + 1
    return bool(np.log2(options).sum() > np.log2(_FEW_LAYOUTS))
