"""The replay: a second opinion on a plan. It shares no logic with the planner."""
