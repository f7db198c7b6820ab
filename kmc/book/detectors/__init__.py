"""Detector data, for the chapter `real_road`. `kmc.book` exports the two public names.

`reader` reads a file, by way of `unpacking`, `decoding`, `table`, `columns`, `stations`, `numerals` and `scaling`.
`summary` holds a freeway. From `reading` on come the chapter's comparisons: `fitting`, `models`, `report`, `drawing`
and `storing`. The calibration itself is `kmc.calibration`.
"""
