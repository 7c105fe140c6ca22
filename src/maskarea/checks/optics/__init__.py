"""A photonic circuit as the SiEPIC tools draw it: parts with an outline, pins and fibre targets."""
