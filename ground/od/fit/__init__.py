"""`od`: one spacecraft's orbit, fitted to DSN tracking."""
