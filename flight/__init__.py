"""The onboard software in integer Python: the reference for `cext/`. Private; see docs/api.md.

It uses only what MicroPython has. Upper-case integers and tables are the one definition of the C
core's constants: `make generate` copies them, with the comments above them.
"""
