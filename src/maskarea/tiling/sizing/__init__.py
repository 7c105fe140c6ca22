"""`grow` and `shrink`. A tile works them out from what lies in its halo, before it is swept."""
