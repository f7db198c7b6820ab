"""The fits, sentences, figure and stored file of the chapter `real_road`. Saved copies of it import these modules.

A file is read by `kmc.book.detector_files`, and the calibration itself is `kmc.calibration`.
"""
