"""What gateplan is measured against, besides its own other methods."""
