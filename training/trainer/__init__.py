"""Trains the networks whose weights are in shared-dsp/data."""
