"""What the summaries, plots, pages and files of all commands are made of."""
