"""A scenario's keys, the built-in scenarios, and what the navigator is told of one."""
