"""Circuits, as Verilog, SPICE and layouts describe them: modules of instances and devices, and their flat form."""
