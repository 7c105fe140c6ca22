"""The trees of Gonnet, Munro and Wood, for segments on a line."""
