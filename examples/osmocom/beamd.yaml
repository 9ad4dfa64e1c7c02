# The daemon, for one line array that serves both links.
version: 1
band: gsm900
antennas: 8
spacing_m: 0.16
refine: true
# A real array needs its calibration: see docs/testbed.md.
# calibration: array.json
