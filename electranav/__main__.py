"""`python -m electranav`."""

from ground.cli import main

main()
