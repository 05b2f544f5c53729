"""`replay`: users' tracking, prior and ephemeris, flown through the harness."""
