"""The page of a result with rows: of `discover`, `contrast` and the rankings."""
