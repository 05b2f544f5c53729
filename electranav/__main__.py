"""`python -m electranav`."""

from electranav.cli.main import main

main()
