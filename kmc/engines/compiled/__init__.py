"""What all compiled code stands on: numba, random numbers and the layout of roads."""
