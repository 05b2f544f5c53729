"""Pages, plots and the files of `--out`, made from results."""
