"""windIO plant files."""
