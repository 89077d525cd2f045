"""The public functions. They only wire the packages together."""
