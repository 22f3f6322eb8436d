"""Random mixtures, each with what a network should find in it."""
