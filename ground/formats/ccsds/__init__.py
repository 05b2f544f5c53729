"""CCSDS navigation messages, in KVN and XML: tracking (TDM), states (OPM) and ephemerides (OEM).

`message` turns either syntax (`kvn`, `ndm_xml`) into the same numbered `lines`, so each rule stands
once and each refusal names its line. `opm` and `oem` give orbits, in SI on ICRF axes. `records`
gives a TDM as written, and `tdm_observables` what it means. `describe` tells what any message
holds, and `writing` has the rules for what we write.
"""
