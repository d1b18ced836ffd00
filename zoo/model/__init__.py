"""What is sampled: parameters, boundaries and run configs."""
