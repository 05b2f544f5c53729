"""What users read: a flight's summary, files and page, and the pieces that all commands share."""
