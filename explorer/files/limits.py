"""What input may not exceed. Each limit lies far above any real model."""

FILE_BYTES = 256 << 20
NESTING = 40
TOO_DEEP = f"nesting is deeper than the limit of {NESTING} levels"
#: Values that YAML aliases may add to a file by being expanded.
ALIASED_VALUES = 5_000_000
NAME_LENGTH = 200
#: Keeps the products and quotients of a few numbers within floating point.
MAGNITUDE = 1e60
DIVISIONS = 1000
#: The combinations that one of a model's `combination_rules` may make.
RULE_COMBINATIONS = 20_000
#: The members that a study's `candidates` may add. Each design is checked for clashes pair by pair.
CANDIDATES = 20_000
#: Entries of any one table that grows as a product, such as load cases × nodes.
TABLE_ENTRIES = 200_000_000
