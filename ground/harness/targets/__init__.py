"""The flight software on its targets: a SPARC under QEMU, and MicroPython."""
