"""Many seeds of one scenario: flying them, keeping them and summing them up."""
