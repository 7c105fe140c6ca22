"""The templates of a shuttle: its tiles, their pins and their supply straps."""
