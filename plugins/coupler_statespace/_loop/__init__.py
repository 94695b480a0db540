"""The assessment inside the management loop: sampling a simulated stock, and refitting it."""
