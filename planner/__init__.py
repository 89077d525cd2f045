"""From a scenario to a plan: arrays, searches, exact model, bounds and the rolling window."""
