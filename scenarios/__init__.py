"""What is to be planned: turns, transfers, plans, and the files that hold them."""
