"""The receiver's FPGA half, bit for bit: from ADC samples to dumps and the paper's own loop."""
