"""The building: gates, their categories, and the ways between them."""
