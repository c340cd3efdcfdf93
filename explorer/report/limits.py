"""What keeps a report small and quick, whatever the size of the store or the model."""

#: Designs that can be picked.
LISTED = 1_000
#: The cells (variables, goals and drawing data) that they may fill.
LISTED_CELLS = 500_000
#: Designs listed where there is no front to list, or too short a one to compare anything with.
RUNNERS_UP = 20
#: Designs in the background of the plots and in the fit of the variables' influence, and their cells.
SAMPLED = 4_000
SAMPLED_CELLS = 4_000_000
#: The sampled designs that are plotted, and their cells.
PLOTTED = 1_500
PLOTTED_CELLS = 100_000
#: The cells of variables that may be read to take the sample.
READ_CELLS = 16_000_000
#: Variables in the parallel coordinates and in the table of influence.
SHOWN_VARIABLES = 24

#: Listed designs that are analysed again for stress, deflection and modes.
ANALYSED = 200
#: The bytes of all their results.
ANALYSED_BYTES = 10_000_000
#: The CPU time for the designs after the suggestion.
ANALYSED_SECONDS = 1.2
#: With up to so many members, the start is analysed whatever that takes.
COMPARED = 500
#: A structure with up to so many members is quick, so its explanations analyse the lighter options.
SMALL = 150
#: The best designs that are explained, and the members that the analyses of each one's options may have.
EXPLAINED = 5
EXPLAINED_MEMBERS = 2_000
#: Members whose code check is written out.
WORKED = 20_000
#: Loads on nodes and members that are drawn and listed.
LOADS = 50_000
#: The worst loss is looked for unasked up to so many members² times cases: by updates, and by analyses.
LOSS_WORK = 1_000_000
REANALYSED_LOSS_WORK = 5_000
#: Cases with a drawing, and as many envelopes.
CASES = 24
#: Their bytes for one design.
CASE_BYTES = 3_000_000
#: A model with more members is neither analysed nor drawn.
MEMBERS = 200_000
#: With more beams than this, a beam is a few pixels long and is drawn straight.
CURVED_BEAMS = 20_000
#: Rows in a table of members, reactions or cases.
TABLE_ROWS = 500
