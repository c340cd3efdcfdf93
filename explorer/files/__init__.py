"""Files as people save them: decoding, YAML, JSON and CSV, values with their places, and safe writing."""
