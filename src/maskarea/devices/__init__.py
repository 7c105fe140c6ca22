"""Finds the transistors, resistors and other devices that a layout draws, and the nets that they are on."""
