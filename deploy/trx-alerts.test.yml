# Each alert fires for the sick site, north, and not for the healthy one.
# Run: promtool test rules deploy/trx-alerts.test.yml
rule_files:
  - trx-alerts.yml
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - series: up{job="beamd-trx", site="north"}
        values: 0x5
      - series: up{job="beamd-trx", site="south"}
        values: 1x5
    alert_rule_test:
      - alertname: BeamdTrxDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, job: beamd-trx, site: north }
            exp_annotations:
              summary: 'north: beamd trx does not answer'
              action: Start it again, and then osmo-bts-trx, which exits without its clock.

  - interval: 1m
    input_series:
      - series: beamd_trx_frames_total{site="north"}
        values: 9x5
      - series: beamd_trx_frames_total{site="south"}
        values: 0+13000x5
    alert_rule_test:
      - alertname: BeamdTrxNoSamples
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, site: north }
            exp_annotations:
              summary: 'north: no samples come from the radio'
              action: Restart the flowgraph, and check that its sink is at the rx endpoint.

  - interval: 1m
    input_series:
      - series: beamd_trx_on_air{site="north"}
        values: 0x5
      - series: beamd_trx_on_air{site="south"}
        values: 0 1 1 1 1 1
    alert_rule_test:
      - alertname: BeamdTrxOffAir
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, site: north }
            exp_annotations:
              summary: 'north: the base station is off or silent'
              action: Check that osmo-bts-trx runs, and look in the log of beamd trx for a refused command.

  - interval: 1m
    input_series:
      - series: beamd_trx_daemon_up{site="north"}
        values: 0x5
      - series: beamd_trx_daemon_up{site="south"}
        values: 1x5
    alert_rule_test:
      - alertname: BeamdTrxNoDaemon
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, site: north }
            exp_annotations:
              summary: 'north: calls have no beams, since the daemon does not answer'
              action: Start beamd serve, and compare its antennas, sector and keys with the transceiver's.

  - interval: 1m
    input_series:
      - series: beamd_trx_downlink_dropped_total{site="north", reason="late"}
        values: 0+600x5
      - series: beamd_trx_downlink_dropped_total{site="south", reason="late"}
        values: 0+6x5
    alert_rule_test:
      - alertname: BeamdTrxLateBursts
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, site: north }
            exp_annotations:
              summary: 'north: downlink bursts come too late to be sent'
              action: Raise fn-advance in osmo-bts, or give it and beamd trx cores of their own.

  - interval: 1m
    input_series:
      - series: beamd_trx_lost_samples_total{site="north", cause="overflow"}
        values: 0 0 0 5000 5000 5000
      - series: beamd_trx_lost_samples_total{site="south", cause="overflow"}
        values: 7x5
    alert_rule_test:
      - alertname: BeamdTrxSamplesLost
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, site: north }
            exp_annotations:
              summary: 'north: received samples are lost'
              action: Give the flowgraph and beamd trx more processor, or lower the sample rate.

  - interval: 1m
    input_series:
      - series: beamd_trx_frames_unsent_total{site="north"}
        values: 0+900x5
      - series: beamd_trx_frames_unsent_total{site="south"}
        values: 40x5
    alert_rule_test:
      - alertname: BeamdTrxFramesUnsent
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, site: north }
            exp_annotations:
              summary: 'north: the flowgraph does not take the downlink'
              action: Check that its PULL source is at the tx endpoint, and that the radio's sink runs.

  - interval: 1m
    input_series:
      - series: beamd_trx_hopping_mismatch{site="north", timeslot="2"}
        values: 0 1 1 1 1 1
      - series: beamd_trx_hopping_mismatch{site="south", timeslot="2"}
        values: 0x5
    alert_rule_test:
      - alertname: BeamdTrxHoppingMismatch
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, site: north }
            exp_annotations:
              summary: 'north: the downlink does not hop as configured'
              action: Copy the HSN and the MAIOs of the timeslot that the log names from the BSC's configuration.

  - interval: 1m
    input_series:
      - series: beamd_trx_downlink_bursts_total{site="north", kind="sector"}
        values: 0+900x15
      - series: beamd_trx_downlink_bursts_total{site="south", kind="sector"}
        values: 0+100x15
      - series: beamd_trx_downlink_bursts_total{site="north", kind="steered"}
        values: 0+100x15
      - series: beamd_trx_downlink_bursts_total{site="south", kind="steered"}
        values: 0+900x15
    alert_rule_test:
      - alertname: BeamdTrxFewSteered
        eval_time: 14m
        exp_alerts:
          - exp_labels: { severity: warning, site: north }
            exp_annotations:
              summary: "north: most of the calls' bursts have no beam"
              action: Look at the daemon's findings, and check that its band is the cell's.
