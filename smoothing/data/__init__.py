"""Files in, files out, examples and samples. No Panel."""
