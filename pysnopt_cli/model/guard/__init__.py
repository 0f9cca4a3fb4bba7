"""Keeps foreign code that ends the process from passing for a verdict. It imports nothing."""
