"""Antenna ratios."""
