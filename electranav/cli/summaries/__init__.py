"""Each kind of result as text for the terminal."""
