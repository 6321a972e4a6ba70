"""Numbers in, numbers out. No files, threads, clock or Qt."""
