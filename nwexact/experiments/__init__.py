"""Many methods on many instances: running, storing and reporting."""
