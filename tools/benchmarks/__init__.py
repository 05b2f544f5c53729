"""Speed, memory and accuracy, measured. `make figures` runs them; no test does."""
