#!/usr/bin/python3
"""A GNU Radio flowgraph that closes the loop with beamd, and needs no hardware.

    beamd serve --gnuradio tcp://127.0.0.1:5612 --sample-rate 1083333.33 --tsc 0
    examples/gnuradio/closed_loop.py

Two simulated mobiles send to an 8-element array, whose samples go to beamd. The weights that
come back steer a transmit stream, timeslot by timeslot. Once a second the flowgraph prints what
each mobile receives, against one element with the same total power: 9.03 dB at the very best.
"""

import argparse
import sys
import threading
import time
from pathlib import Path

import numpy as np
import zmq
from gnuradio import analog, blocks, digital, gr, zeromq

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from beamd_wire import weight_pb2  # noqa: E402

ANTENNAS = 8
SAMPLES_PER_SYMBOL = 4
SAMPLE_RATE_HZ = SAMPLES_PER_SYMBOL * 1625000 / 6
SLOT_SAMPLES = 625
FRAME_BITS = 1250
TSC_0 = [int(bit) for bit in "00100101110000100010010111"]
AZIMUTH_DEG = {1: 20.0, 5: -40.0}  # of the mobile in each timeslot


def array_response(azimuth_deg: float) -> np.ndarray:
    """Half-wavelength spacing. Seen from behind, element 0 and positive azimuths are on the right."""
    return np.exp(-1j * np.pi * np.arange(ANTENNAS) * np.sin(np.radians(azimuth_deg)))


def gmsk_carrier(graph: gr.top_block, seed: int) -> gr.basic_block:
    """Normal bursts with random data, in every timeslot."""
    bits = np.random.default_rng(seed).integers(0, 2, (26, FRAME_BITS))
    for timeslot in range(8):
        burst = bits[:, round(timeslot * FRAME_BITS / 8) :][:, :148]
        burst[:, :3] = burst[:, -3:] = 0
        burst[:, 61:87] = TSC_0
    # GSM turns the phase forward when a bit equals the one before it.
    turns = (bits.ravel() == np.roll(bits.ravel(), 1)).astype(int)
    modulator = digital.gmsk_mod(SAMPLES_PER_SYMBOL, bt=0.3, do_unpack=False)
    graph.connect(blocks.vector_source_b(turns.tolist(), repeat=True), modulator)
    return modulator


def only_in(graph: gr.top_block, source: gr.basic_block, timeslot: int) -> gr.basic_block:
    gate = np.repeat(np.arange(8) == timeslot, SLOT_SAMPLES).astype(complex)
    gated = blocks.multiply_cc()
    graph.connect(source, (gated, 0))
    graph.connect(blocks.vector_source_c(gate.tolist(), repeat=True), (gated, 1))
    return gated


def simulated_array(graph: gr.top_block) -> gr.basic_block:
    """The mobiles as the array hears them, 4 kHz off tune and 15 dB above the noise."""
    received = blocks.add_cc(ANTENNAS)
    for port, (timeslot, azimuth_deg) in enumerate(AZIMUTH_DEG.items()):
        graph.connect(
            only_in(graph, gmsk_carrier(graph, seed=timeslot), timeslot),
            blocks.rotator_cc(2 * np.pi * 4e3 / SAMPLE_RATE_HZ),
            blocks.repeat(gr.sizeof_gr_complex, ANTENNAS),
            blocks.stream_to_vector(gr.sizeof_gr_complex, ANTENNAS),
            blocks.multiply_const_vcc((0.1 * array_response(azimuth_deg)).tolist()),
            (received, port),
        )
    graph.connect(
        analog.fastnoise_source_c(analog.GR_GAUSSIAN, 0.1 * 10 ** (-15 / 20), 1),
        blocks.stream_to_vector(gr.sizeof_gr_complex, ANTENNAS),
        (received, len(AZIMUTH_DEG)),
    )
    throttle = blocks.throttle(gr.sizeof_gr_complex * ANTENNAS, SAMPLE_RATE_HZ)
    graph.connect(received, throttle)
    return throttle


class ApplyWeights(gr.sync_block):
    """One stream in, a vector of all elements out, with the latest weights of each timeslot."""

    def __init__(self, endpoint: str) -> None:
        super().__init__("apply_weights", [np.complex64], [(np.complex64, ANTENNAS)])
        # Until beamd has spoken, one element covers the sector.
        self.weights = np.zeros((8, ANTENNAS), np.complex64)
        self.weights[:, 0] = 1
        threading.Thread(target=self.follow, args=(endpoint,), daemon=True).start()

    def follow(self, endpoint: str) -> None:
        socket = zmq.Context.instance().socket(zmq.SUB)
        socket.subscribe("weights/")
        socket.connect(endpoint)
        while True:
            batch = weight_pb2.WeightBatch.FromString(socket.recv_multipart()[1])
            latest = self.weights.copy()
            rows = np.frombuffer(batch.weights, "<c8").reshape(-1, ANTENNAS)
            # A pin, a release or an expiry in a silent slot comes as a row like any other.
            for channel, row in zip(batch.channel, rows):
                if channel < 8:  # The timeslot. Channel 8 answers a calibration tone.
                    latest[channel] = row
            self.weights = latest

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        count = len(outputs[0])
        timeslots = (self.nitems_written(0) + np.arange(count)) // SLOT_SAMPLES % 8
        # Element k transmits weights[k] * s(t), with no conjugate.
        outputs[0][:] = self.weights[timeslots] * inputs[0][:count, None]
        return count


def power_meter(graph: gr.top_block, elements: gr.basic_block, timeslot: int) -> gr.basic_block:
    """What the mobile in a timeslot receives, summed over 10 frames."""
    field = blocks.integrate_cc(ANTENNAS)
    graph.connect(
        elements,
        blocks.multiply_const_vcc(array_response(AZIMUTH_DEG[timeslot]).tolist()),
        blocks.vector_to_stream(gr.sizeof_gr_complex, ANTENNAS),
        field,
    )
    meter = blocks.probe_signal_f()
    graph.connect(
        only_in(graph, field, timeslot),
        blocks.complex_to_mag_squared(),
        blocks.integrate_ff(10 * 8 * SLOT_SAMPLES),
        blocks.multiply_const_ff(1 / (10 * SLOT_SAMPLES)),
        meter,
    )
    return meter


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--samples", default="tcp://127.0.0.1:5612", help="where the sink binds")
    parser.add_argument("--weights", default="tcp://127.0.0.1:5611", help="where beamd publishes")
    parser.add_argument("--seconds", type=int, help="default: until Ctrl-C")
    args = parser.parse_args()

    graph = gr.top_block()
    array = simulated_array(graph)
    sink = zeromq.pub_sink(gr.sizeof_gr_complex, ANTENNAS, args.samples, pass_tags=True)
    graph.connect(array, sink)

    elements = ApplyWeights(args.weights)
    throttle = blocks.throttle(gr.sizeof_gr_complex, SAMPLE_RATE_HZ)
    graph.connect(gmsk_carrier(graph, seed=0), throttle, elements)
    meters = {timeslot: power_meter(graph, elements, timeslot) for timeslot in AZIMUTH_DEG}

    graph.start()
    try:
        for _ in range(args.seconds or sys.maxsize):
            time.sleep(1)
            gains = (
                f"mobile at {AZIMUTH_DEG[timeslot]:+.0f} deg: "
                f"{10 * np.log10(max(meter.level(), 1e-9)):5.2f} dB"
                for timeslot, meter in meters.items()
            )
            print("   ".join(gains), flush=True)
    except KeyboardInterrupt:
        pass
    graph.stop()
    graph.wait()


if __name__ == "__main__":
    main()
