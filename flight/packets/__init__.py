"""The one door: CCSDS Space Packets."""
