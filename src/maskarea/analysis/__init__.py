"""The analyses behind the public API. Each returns a frozen result."""
