"""What every job runs on: errors, notes, signals, resources, compilation and workers."""
