#!/usr/bin/python3
"""A transmitter in miniature: prints the weights that `beamd serve` publishes, a JSON line each."""

import argparse
import itertools
import json
import struct
from typing import Iterator

import zmq
from beamd_wire import weight_pb2


def rows(socket: zmq.Socket) -> Iterator[dict]:
    while True:
        _topic, message = socket.recv_multipart()
        batch = weight_pb2.WeightBatch.FromString(message)
        weights = list(struct.iter_unpack("<2f", batch.weights))
        for row, state in enumerate(batch.state):
            steered = state != weight_pb2.BEAM_STATE_SECTOR
            yield {
                "sector": batch.sector,
                "channel": batch.channel[row],
                "frame_number": batch.frame_number[row],
                "state": weight_pb2.BeamState.Name(state).removeprefix("BEAM_STATE_").lower(),
                "azimuth_deg": batch.azimuth_deg[row] if steered else None,
                "gain_db": batch.gain_db[row] if steered else None,
                # power_db is 0 for a doubtful beam, so it is always safe to apply.
                "power_db": batch.power_db[row],
                "doubtful": batch.doubtful[row],
                # Element k transmits complex(*weights[k]) * s(t), with no conjugate.
                "weights": weights[row * batch.antennas : (row + 1) * batch.antennas],
            }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weights", default="tcp://127.0.0.1:5611")
    parser.add_argument("--sector", help="default: all")
    parser.add_argument("--count", type=int, help="stop after this many bursts")
    args = parser.parse_args()

    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.subscribe(f"weights/{args.sector}/" if args.sector else "weights/")
        socket.connect(args.weights)
        for row in itertools.islice(rows(socket), args.count):
            print(json.dumps(row), flush=True)


if __name__ == "__main__":
    main()
