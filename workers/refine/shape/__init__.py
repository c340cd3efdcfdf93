"""Moving nodes together with the sizes.

`scale` puts positions on the footing of the logarithms of sizes, so that `continuous` and `discrete` take
them too. `mixed` is for few variables of which some are listed. `nested` is for resizing, from whose
multipliers `prices` makes the slope of the sized design. `starts` draws other shapes to begin with.
"""
