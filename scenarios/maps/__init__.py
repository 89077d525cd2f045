"""Maps of a terminal. Importing these modules loads shapely, so it waits until a map is asked for."""
