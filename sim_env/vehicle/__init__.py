"""The vehicle as built: its attitude, antennas, oscillator and thrusters."""
