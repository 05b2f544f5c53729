"""The square-root information filter, its parameters and its solutions."""
