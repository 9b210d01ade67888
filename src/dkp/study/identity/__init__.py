"""What makes two runs the same: revisions, and digests of code."""
