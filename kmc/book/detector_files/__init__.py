"""Reading a detector's file. `reader.py` has `read_detectors`, and each other module is one of its steps."""
