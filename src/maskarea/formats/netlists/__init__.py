"""Verilog and SPICE to modules, and modules to one flat netlist of cells."""
