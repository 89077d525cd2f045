"""Changes to the gates themselves: which to recategorise, how many to add, and where the categories should sit."""
