"""Seeded synthetic airports of any size, as the same files that a user would bring."""
