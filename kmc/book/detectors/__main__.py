"""Write the book's summary of a freeway from the public file of its readings."""

import argparse

from ..detector_files.reader import read_detectors
from . import summary

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", help="Data/input_data.csv of asu-trans-ai-lab/Traffic-Flow-Fundamental-Diagram, on GitHub")
text = summary.summarise(read_detectors(parser.parse_args().file, "us"))
summary.FILE.write_text(text, "utf-8", newline="\n")
