"""What every PROM type shares: fields, and the way from bytes to a sheet and back."""
