"""Speed against other codes, with each side's error beside its time."""
