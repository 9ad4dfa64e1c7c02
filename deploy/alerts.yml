# Alerts for beamd. After a change, run: promtool test rules deploy/alerts.test.yml
groups:
  - name: beamd
    rules:
      - alert: BeamdDown
        expr: up{job="beamd"} == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.site }}: beamd does not answer'
          action: Run "systemctl status beamd" there. If it is running, check the link to the site.

      - alert: BeamdFrontEndSilent
        expr: beamd_last_burst_age_seconds > 60
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: no burst for {{ $value | humanizeDuration }}'
          action: If calls are up, restart the front end and check its address and its CURVE key.

      - alert: BeamdDeadlineMisses
        expr: rate(beamd_deadline_misses_total[2m]) / rate(beamd_messages_total[2m]) > 0.01
        for: 3m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: {{ $value | humanizePercentage }} of messages are late'
          action: Give beamd a core of its own, send more bursts in each message, or use the mdp estimator.

      - alert: BeamdMessagesShed
        expr: increase(beamd_messages_shed_total[5m]) > 0
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: messages are shed under overload'
          action: Give beamd a core of its own, or move sectors to a second daemon.

      - alert: BeamdMessagesLost
        expr: increase(beamd_sequence_skipped_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: messages are lost on the way from the front end'
          action: Look for dropped sends in the front end, and for reconnections in beamd_disconnects_total.

      - alert: BeamdRadioSamplesLost
        expr: increase(beamd_radio_dropped_samples_total[5m]) + increase(beamd_radio_overflows_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: samples of the GNU Radio stream are lost'
          action: Lower the sample rate or the load on that machine, or raise the high-water mark of the sink.

      - alert: BeamdMessagesRefused
        expr: increase(beamd_messages_rejected_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }}: messages are refused ({{ $labels.reason }})'
          action: Read "journalctl -u beamd", which names the field, and correct the front end or the configuration.

      - alert: BeamdBranchDead
        expr: beamd_branch_fault{fault="dead"} == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: element {{ $labels.antenna }} is dead'
          action: Check its cable and receiver. Until it is mended, list it in exclude_antennas and reload.

      - alert: BeamdBranchDegraded
        expr: beamd_branch_fault{fault!="dead"} == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: element {{ $labels.antenna }} is {{ $labels.fault }}'
          action: Check the connectors of a weak branch, or lower the gain of one that clips. Then calibrate again.

      # The two rules above cover the branches' levels, element by element.
      - alert: BeamdFinding
        expr: beamd_finding{code!~"dead_branch|weak_branch"} == 1
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: {{ $labels.code }}'
          action: Run "beamd ctl status" there, which gives the cause and the remedy.

      # A day for a file; ten minutes where calibration bursts have been coming.
      - alert: BeamdCalibrationStale
        expr: |
          beamd_calibration_age_seconds > 86400
          or (
            beamd_calibration_age_seconds > 600
            and ignoring (outcome) beamd_calibration_bursts_total{outcome="accepted"} > 0
          )
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: the calibration is {{ $value | humanizeDuration }} old'
          action: Check the calibration tone, if there is one. Otherwise run "beamd calibrate" and reload.

      - alert: BeamdRecorderFailing
        expr: increase(beamd_record_failed_total[5m]) + increase(beamd_record_dropped_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }}: the recording has gaps'
          action: Free space or lower --record-max-gb if the disk is full, or else use a faster disk. The beams are not affected.

      - alert: BeamdChannelTableFull
        expr: increase(beamd_bursts_table_full_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.site }} {{ $labels.sector }}: new channels find no room and are not steered'
          action: Check that the front end keeps one channel number for a whole call, or raise max_channels.
