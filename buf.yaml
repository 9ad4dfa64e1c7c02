version: v2
modules:
  - path: proto
lint:
  use:
    - STANDARD
  ignore_only:
    # A sender that sets no kind means normal bursts, so zero has a meaning of its own.
    ENUM_ZERO_VALUE_SUFFIX:
      - proto/beamd/v1/burst.proto
breaking:
  use:
    - FILE
