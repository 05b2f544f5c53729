"""Which relay the one radio listens to: foresight, silence and the choice."""
