"""From what a user asks to a stream of diagrams, and from a stream to files."""
