"""The receiver's software half: acquisition, the narrow loop, aiding and counts."""
