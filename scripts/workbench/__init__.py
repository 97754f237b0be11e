"""The notebook environment behind `scripts/lab`."""
