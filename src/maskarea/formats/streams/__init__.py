"""From a file, a pipe or an archive to bytes or text, whatever the format."""
