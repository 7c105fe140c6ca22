"""Verilog, as slang elaborates it. Only `reading` is imported by the program: the rest runs in a child process."""
