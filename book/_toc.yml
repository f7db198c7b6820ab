format: jb-book
root: index
parts:
  - caption: The paper
    numbered: 1
    chapters:
      - file: model
      - file: mesoscopic
      - file: algorithms
      - file: speedup
      - file: look_ahead
      - file: slowdown
      - file: jumps
      - file: verdicts
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: long_jumps
      - file: pairs
      - file: glance
      - file: real_road
      - file: corridor
      - file: own_road
      - file: outlook
  - caption: Background and checks
    numbered: 1
    chapters:
      - file: exclusion
      - file: conservation
      - file: known_results
      - file: benchmark
  - caption: Guide
    chapters:
      - file: guide/building
      - file: guide/rerunning
      - file: guide/scripts
      - file: guide/storing
      - file: guide/detectors
      - file: guide/open_road
      - file: guide/engines
      - file: guide/clusters
      - file: guide/limits
      - file: guide/api
      - file: guide/contributing
      - file: guide/dictionary
      - file: guide/colophon
      - file: bibliography
