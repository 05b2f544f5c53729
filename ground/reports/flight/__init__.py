"""A flight's files and its `report.html`."""
