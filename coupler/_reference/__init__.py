"""Descriptions of what is installed, for the terminal, for editors and for the manual."""
