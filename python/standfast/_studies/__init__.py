"""Design studies: sweeps, sensitivities and the search for the cheapest design."""
