"""CCSDS navigation messages in KVN: tracking (TDM), states (OPM) and ephemerides (OEM)."""
