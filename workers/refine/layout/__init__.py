"""The search over members and supports, for up to thousands of optional members.

A `Surrogate` holds the study as plain tables: every member that a design can have (`ground`), a `ladder` of
sizes for each, what each size can carry under the study's own checks (`capacities`), and the other goals
(`aims`). On those tables compiled loops change a layout (`moves`), brace it (`switching`), analyse it
(`stiffness`, `losses`) and size it (`sizing`), thousands of times a second (`annealing`). They begin at a
good design or at the optimum of a linear programme (`starts`, `plastic`). What they find is only a proposal,
which is then analysed and sized like any other design.

The same linear programme gives a lower `bound` on mass.
"""
