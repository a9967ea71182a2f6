"""Double precision from tables of piecewise expansions. `scripts/build_tables.py` makes them."""
