"""A campaign's files and its `report.html`."""
