"""The public operations on a layout. Each returns a frozen result."""
