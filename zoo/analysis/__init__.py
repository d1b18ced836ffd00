"""What is measured on a stream of diagrams."""
