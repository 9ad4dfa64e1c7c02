"""beamd's messages, compiled from proto/ on import. Needs protoc and the protobuf package.

In a program of your own, run `protoc --proto_path=proto --python_out=. proto/beamd/v1/*.proto`
once and import the result.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

PROTO = Path(__file__).resolve().parents[2] / "proto"

with tempfile.TemporaryDirectory() as folder:
    sources = [str(path) for path in PROTO.glob("beamd/v1/*.proto")]
    subprocess.run(["protoc", f"--proto_path={PROTO}", f"--python_out={folder}", *sources], check=True)
    sys.path.insert(0, folder)
    from beamd.v1 import burst_pb2, weight_pb2

    sys.path.remove(folder)

__all__ = ["burst_pb2", "weight_pb2"]
