"""Flying against the clock: pacing, a board on a wire, watching a flight, and cutting one short."""
