"""The 13-state filter, its models, the count log and the refinement."""
