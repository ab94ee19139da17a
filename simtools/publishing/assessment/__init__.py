"""What the chapters ask of a reader: quick checks and exercises, and the objectives they assess."""
