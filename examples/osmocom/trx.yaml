# The transceiver, for ARFCNs 10 and 12: they lie 200 kHz either side of each centre.
version: 1
antennas: 8
carriers: 2
# The radio must give this rate exactly. The simulation sets its own.
sample_rate_hz: 1250000
rx_center_hz: 892200000
tx_center_hz: 937200000
# Measure this for a real radio: see docs/osmocom.md.
radio_delay_symbols: 0
