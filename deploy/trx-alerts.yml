# Alerts for beamd trx. After a change, run: promtool test rules deploy/trx-alerts.test.yml
groups:
  - name: beamd-trx
    rules:
      - alert: BeamdTrxDown
        expr: up{job="beamd-trx"} == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.site }}: beamd trx does not answer'
          action: Start it again, and then osmo-bts-trx, which exits without its clock.

      - alert: BeamdTrxNoSamples
        expr: rate(beamd_trx_frames_total[2m]) == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.site }}: no samples come from the radio'
          action: Restart the flowgraph, and check that its sink is at the rx endpoint.

      - alert: BeamdTrxOffAir
        expr: beamd_trx_on_air == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.site }}: the base station is off or silent'
          action: Check that osmo-bts-trx runs, and look in the log of beamd trx for a refused command.

      - alert: BeamdTrxNoDaemon
        expr: beamd_trx_daemon_up == 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }}: calls have no beams, since the daemon does not answer'
          action: Start beamd serve, and compare its antennas, sector and keys with the transceiver's.

      - alert: BeamdTrxLateBursts
        expr: sum by (site, instance) (rate(beamd_trx_downlink_dropped_total{reason="late"}[2m])) > 1
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }}: downlink bursts come too late to be sent'
          action: Raise fn-advance in osmo-bts, or give it and beamd trx cores of their own.

      - alert: BeamdTrxSamplesLost
        expr: sum by (site, instance) (increase(beamd_trx_lost_samples_total[5m])) > 0
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }}: received samples are lost'
          action: Give the flowgraph and beamd trx more processor, or lower the sample rate.

      - alert: BeamdTrxFramesUnsent
        expr: rate(beamd_trx_frames_unsent_total[2m]) > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.site }}: the flowgraph does not take the downlink'
          action: Check that its PULL source is at the tx endpoint, and that the radio's sink runs.

      - alert: BeamdTrxHoppingMismatch
        expr: max by (site, instance) (beamd_trx_hopping_mismatch) == 1
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }}: the downlink does not hop as configured'
          action: Copy the HSN and the MAIOs of the timeslot that the log names from the BSC's configuration.

      - alert: BeamdTrxFewSteered
        expr: >
          sum by (site, instance) (rate(beamd_trx_downlink_bursts_total{kind="sector"}[3m]))
          > sum by (site, instance) (rate(beamd_trx_downlink_bursts_total{kind="steered"}[3m]))
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.site }}: most of the calls' bursts have no beam"
          action: Look at the daemon's findings, and check that its band is the cell's.
