"""Cuts a mask into tiles, sweeps each distinct tile once and joins the summaries."""
