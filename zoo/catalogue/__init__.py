"""The plugin system: hooks, what a plugin gives, the registry, and names."""
