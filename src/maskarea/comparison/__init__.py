"""Compares a layout's cells and wiring with a netlist: pair the instances, check every pin, and place each fault."""
