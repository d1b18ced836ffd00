"""Bullets in time: the engine, and the histories that it makes."""
