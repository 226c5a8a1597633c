"""Makes Tables 1 to 8 of "Increasing Nogoods in Restart-Based Search" again, with Pawl."""
