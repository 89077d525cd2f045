"""How many stands a schedule needs: its demand, the fewest stands to add, and a plan that uses them."""
