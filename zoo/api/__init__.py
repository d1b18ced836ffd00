"""The public functions and `Diagram`, a module each."""
