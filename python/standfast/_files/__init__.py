"""Model files, maintenance logs and the laws fitted to them."""
