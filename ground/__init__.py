"""The ground's software. Each folder imports only those after it.

reports, analysis, harness, radio, od, formats
"""
