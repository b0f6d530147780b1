"""The model classes, one module each."""
