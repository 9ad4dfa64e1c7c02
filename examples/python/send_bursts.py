#!/usr/bin/python3
"""A front end in miniature: sends one simulated mobile to `beamd serve`, a burst each frame."""

import argparse
import cmath
import math
import random
import struct
import time

import zmq
from beamd_wire import burst_pb2

ANTENNAS = 8
FRAME_SECONDS = 0.120 / 26
TRAINING_SEQUENCE_0 = [int(bit) for bit in "00100101110000100010010111"]


def burst_window(azimuth_deg: float) -> bytes:
    """Burst bits 56 to 91 on a half-wavelength line array, as [sample][antenna][I, Q] float32."""
    bits = [*random.choices([0, 1], k=5), *TRAINING_SEQUENCE_0, *random.choices([0, 1], k=5)]
    # A mobile to the right of broadside reaches element 0 first.
    phase_step = -math.pi * math.sin(math.radians(azimuth_deg))
    samples = [
        # At one sample a symbol, GMSK is close to +-1 turned by 90 degrees each bit.
        0.1 * (1 - 2 * bit) * 1j**index * cmath.exp(1j * phase_step * antenna)
        for index, bit in enumerate(bits)
        for antenna in range(ANTENNAS)
    ]
    return b"".join(struct.pack("<2f", sample.real, sample.imag) for sample in samples)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--uplink", default="tcp://127.0.0.1:5610")
    parser.add_argument("--sector", default="")
    parser.add_argument("--azimuth", type=float, default=20.0, help="degrees clockwise")
    parser.add_argument("--frames", type=int, default=217)
    args = parser.parse_args()

    with zmq.Context() as context, context.socket(zmq.PUSH) as socket:
        socket.linger = 5000  # Without a daemon, give up after 5 s rather than never.
        socket.connect(args.uplink)
        for frame in range(args.frames):
            batch = burst_pb2.BurstBatch(
                sector=args.sector,
                sequence=frame + 1,
                antennas=ANTENNAS,
                sample_format=burst_pb2.SAMPLE_FORMAT_CF32_LE,
                channel=[1],
                frame_number=[frame],
                timeslot=[2],
                tsc=[0],
                new_call=[frame == 0],  # Whoever had channel 1 before is gone.
                samples=burst_window(args.azimuth),
            )
            socket.send(batch.SerializeToString())
            time.sleep(FRAME_SECONDS)


if __name__ == "__main__":
    main()
