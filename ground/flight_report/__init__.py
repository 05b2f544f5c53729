"""What users read of a flight: its summary, its files and `report.html`."""
