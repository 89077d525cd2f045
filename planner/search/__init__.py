"""The harmony searches, and the steps that they are made of."""
