"""One description of a drawing, the formats that render it, and plots of results."""
