"""CCSDS navigation messages, in KVN and XML: tracking (TDM), states (OPM) and ephemerides (OEM).

To know what a file holds, whatever its frame and time system:

    describe.is_message(text)     whether text begins as a message does
    describe.describe(path)       a `Description`: kind, version, records, segments and notes

Any TDM, with exact values and epochs in TDB:

    for segment in records.read_segments(path):
        segment.metadata["RANGE_UNITS"].name, segment.participants, segment.lines.keys()
        segment.records("RANGE")  `Record`s by epoch; a type's lines are checked only now
    records.format_segments([records.Draft({"TIME_SYSTEM": "UTC", ...}, [Record(...), ...])])

Orbits, in SI on ICRF axes, about Mars unless `centres` allows another:

    opm.read_opm(path, centres=("SUN",)), opm.format_opm(opm)
    oem.read_oem(path, centres=("SUN",)), oem.format_oem(ephemeris)

The two-way link to an orbiter, as the phases that the navigator takes:

    tdm.read_tdm(path), tdm.format_tdm(...)

Under these, `message` turns either syntax (`kvn`, `ndm_xml`) into the same numbered `lines`, so
each rule stands once and each refusal names its line. `writing` holds the rules for what we write.
"""
