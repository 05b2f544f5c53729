"""The square-root filter, the count log, and the refinement that relinearises over it."""
