# Each alert fires for a sick site or sector, and stays quiet before that and for a healthy one.
# Run: promtool test rules deploy/alerts.test.yml
rule_files:
  - alerts.yml
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - series: up{job="beamd", site="north"}
        values: 1 0 1 0 0
      - series: up{job="beamd", site="south"}
        values: 1x4
      - series: up{job="other"}
        values: 0x4
    alert_rule_test:
      - { alertname: BeamdDown, eval_time: 1m }
      - alertname: BeamdDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: critical, job: beamd, site: north }
            exp_annotations:
              summary: 'north: beamd does not answer'
              action: Run "systemctl status beamd" there. If it is running, check the link to the site.

  - interval: 1m
    input_series:
      - series: beamd_last_burst_age_seconds{site="north", sector="a"}
        values: 0 30 90
      - series: beamd_last_burst_age_seconds{site="north", sector="b"}
        values: 0 0 0
    alert_rule_test:
      - { alertname: BeamdFrontEndSilent, eval_time: 1m }
      - alertname: BeamdFrontEndSilent
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, site: north, sector: a }
            exp_annotations:
              summary: 'north a: no burst for 1m 30s'
              action: If calls are up, restart the front end and check its address and its CURVE key.

  - interval: 1m
    input_series:
      - series: beamd_messages_total{site="north", sector="a"}
        values: 0+1000x10
      - series: beamd_deadline_misses_total{site="north", sector="a"}
        values: 0+20x10
      - series: beamd_messages_total{site="north", sector="b"}
        values: 0+1000x10
      - series: beamd_deadline_misses_total{site="north", sector="b"}
        values: 0+5x10
    alert_rule_test:
      - { alertname: BeamdDeadlineMisses, eval_time: 2m }
      - alertname: BeamdDeadlineMisses
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: critical, site: north, sector: a }
            exp_annotations:
              summary: 'north a: 2% of messages are late'
              action: Give beamd a core of its own, send more bursts in each message, or use the mdp estimator.

  - interval: 1m
    input_series:
      - series: beamd_messages_shed_total{site="north", sector="a"}
        values: 0 0 0 3
      - series: beamd_messages_shed_total{site="north", sector="b"}
        values: 7 7 0 0
    alert_rule_test:
      - { alertname: BeamdMessagesShed, eval_time: 2m }
      - alertname: BeamdMessagesShed
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, site: north, sector: a }
            exp_annotations:
              summary: 'north a: messages are shed under overload'
              action: Give beamd a core of its own, or move sectors to a second daemon.

  - interval: 1m
    input_series:
      - series: beamd_sequence_skipped_total{site="north", sector="a"}
        values: 0 0 0 3
      - series: beamd_sequence_skipped_total{site="north", sector="b"}
        values: 7 7 0 0
    alert_rule_test:
      - { alertname: BeamdMessagesLost, eval_time: 2m }
      - alertname: BeamdMessagesLost
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: warning, site: north, sector: a }
            exp_annotations:
              summary: 'north a: messages are lost on the way from the front end'
              action: Look for dropped sends in the front end, and for reconnections in beamd_disconnects_total.

  - interval: 1m
    input_series:
      - series: beamd_radio_dropped_samples_total{site="north", sector="a"}
        values: 0 0 0 4096
      - series: beamd_radio_overflows_total{site="north", sector="a"}
        values: 0x3
      - series: beamd_radio_dropped_samples_total{site="north", sector="b"}
        values: 0x3
      - series: beamd_radio_overflows_total{site="north", sector="b"}
        values: 0 0 0 1
    alert_rule_test:
      - { alertname: BeamdRadioSamplesLost, eval_time: 2m }
      - alertname: BeamdRadioSamplesLost
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: warning, site: north, sector: a }
            exp_annotations:
              summary: 'north a: samples of the GNU Radio stream are lost'
              action: Lower the sample rate or the load on that machine, or raise the high-water mark of the sink.
          - exp_labels: { severity: warning, site: north, sector: b }
            exp_annotations:
              summary: 'north b: samples of the GNU Radio stream are lost'
              action: Lower the sample rate or the load on that machine, or raise the high-water mark of the sink.

  - interval: 1m
    input_series:
      - series: beamd_messages_rejected_total{site="north", reason="size"}
        values: 0 0 0 3
      - series: beamd_messages_rejected_total{site="north", reason="range"}
        values: 2x3
    alert_rule_test:
      - { alertname: BeamdMessagesRefused, eval_time: 2m }
      - alertname: BeamdMessagesRefused
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: warning, site: north, reason: size }
            exp_annotations:
              summary: 'north: messages are refused (size)'
              action: Read "journalctl -u beamd", which names the field, and correct the front end or the configuration.

  - interval: 1m
    input_series:
      - series: beamd_branch_fault{site="north", sector="a", antenna="3", fault="dead"}
        values: 1x6
      - series: beamd_branch_fault{site="north", sector="a", antenna="5", fault="weak"}
        values: 1x6
      - series: beamd_branch_fault{site="north", sector="b", antenna="0", fault="clipping"}
        values: 1 1 stale
    alert_rule_test:
      - { alertname: BeamdBranchDead, eval_time: 0m }
      - alertname: BeamdBranchDead
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, site: north, sector: a, antenna: 3, fault: dead }
            exp_annotations:
              summary: 'north a: element 3 is dead'
              action: Check its cable and receiver. Until it is mended, list it in exclude_antennas and reload.

  - interval: 1m
    input_series:
      - series: beamd_branch_fault{site="north", sector="a", antenna="3", fault="dead"}
        values: 1x6
      - series: beamd_branch_fault{site="north", sector="a", antenna="5", fault="weak"}
        values: 1x6
      - series: beamd_branch_fault{site="north", sector="b", antenna="0", fault="clipping"}
        values: 1 1 stale
    alert_rule_test:
      - { alertname: BeamdBranchDegraded, eval_time: 4m }
      - alertname: BeamdBranchDegraded
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, site: north, sector: a, antenna: 5, fault: weak }
            exp_annotations:
              summary: 'north a: element 5 is weak'
              action: Check the connectors of a weak branch, or lower the gain of one that clips. Then calibrate again.

  - interval: 1m
    input_series:
      - series: beamd_finding{site="north", sector="a", code="array_misfit"}
        values: 1x3
      - series: beamd_finding{site="north", sector="a", code="dead_branch"}
        values: 1x3
      - series: beamd_finding{site="north", sector="b", code="nothing_detected"}
        values: 1 stale
    alert_rule_test:
      - { alertname: BeamdFinding, eval_time: 0m }
      - alertname: BeamdFinding
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning, site: north, sector: a, code: array_misfit }
            exp_annotations:
              summary: 'north a: array_misfit'
              action: Run "beamd ctl status" there, which gives the cause and the remedy.

  - interval: 1m
    input_series:
      - series: beamd_calibration_age_seconds{site="north", sector="a"}
        values: 86370 86430
      - series: beamd_calibration_bursts_total{site="north", sector="a", outcome="accepted"}
        values: 0 0
      - series: beamd_calibration_age_seconds{site="north", sector="b"}
        values: 570 630
      - series: beamd_calibration_bursts_total{site="north", sector="b", outcome="accepted"}
        values: 9 9
      - series: beamd_calibration_age_seconds{site="north", sector="c"}
        values: 570 630
      - series: beamd_calibration_bursts_total{site="north", sector="c", outcome="accepted"}
        values: 0 0
    alert_rule_test:
      - { alertname: BeamdCalibrationStale, eval_time: 0m }
      - alertname: BeamdCalibrationStale
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: warning, site: north, sector: a }
            exp_annotations:
              summary: 'north a: the calibration is 1d 0h 0m 30s old'
              action: Check the calibration tone, if there is one. Otherwise run "beamd calibrate" and reload.
          - exp_labels: { severity: warning, site: north, sector: b }
            exp_annotations:
              summary: 'north b: the calibration is 10m 30s old'
              action: Check the calibration tone, if there is one. Otherwise run "beamd calibrate" and reload.

  - interval: 1m
    input_series:
      - series: beamd_record_failed_total{site="north"}
        values: 0 0 0 5
      - series: beamd_record_dropped_total{site="north"}
        values: 0x3
      - series: beamd_record_failed_total{site="south"}
        values: 0x3
      - series: beamd_record_dropped_total{site="south"}
        values: 0 0 0 5
    alert_rule_test:
      - { alertname: BeamdRecorderFailing, eval_time: 2m }
      - alertname: BeamdRecorderFailing
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: warning, site: north }
            exp_annotations:
              summary: 'north: the recording has gaps'
              action: Free space or lower --record-max-gb if the disk is full, or else use a faster disk. The beams are not affected.
          - exp_labels: { severity: warning, site: south }
            exp_annotations:
              summary: 'south: the recording has gaps'
              action: Free space or lower --record-max-gb if the disk is full, or else use a faster disk. The beams are not affected.

  - interval: 1m
    input_series:
      - series: beamd_bursts_table_full_total{site="north", sector="a"}
        values: 0 0 0 3
      - series: beamd_bursts_table_full_total{site="north", sector="b"}
        values: 7 7 0 0
    alert_rule_test:
      - { alertname: BeamdChannelTableFull, eval_time: 2m }
      - alertname: BeamdChannelTableFull
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: warning, site: north, sector: a }
            exp_annotations:
              summary: 'north a: new channels find no room and are not steered'
              action: Check that the front end keeps one channel number for a whole call, or raise max_channels.
