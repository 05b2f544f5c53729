"""The command interface: CCSDS Space Packets."""
