"""The day as it happens: facts, the plan under them, alerts, and edits."""
