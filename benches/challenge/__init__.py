"""Runs MiniZinc Challenge instances through mzn-bench, checks the answers and scores them."""
