"""`learn` and `check`: learnt models, and cases laid against them."""
