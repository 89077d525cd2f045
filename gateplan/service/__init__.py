"""The replanning service: a daily run, versions in SQLite, an HTTP API and the planner's board."""
