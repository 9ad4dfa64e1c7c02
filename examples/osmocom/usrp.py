#!/usr/bin/python3
"""Carries an array's samples between USRPs and `beamd trx`. See docs/osmocom.md.

    beamd trx --config trx.yaml
    ./usrp.py --device addr0=192.168.10.2,addr1=192.168.20.2 --rx-gain 30 --tx-gain 0

The rate, the centres, the antennas and the sockets come from trx.yaml, so the two cannot differ.
It has been run through UHD against a simulated device, and never against hardware.
Transmitting in the GSM bands needs a licence or a shielded set-up.
"""

import argparse
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Union

import yaml
from gnuradio import blocks, gr, uhd, zeromq

Usrp = Union[uhd.usrp_source, uhd.usrp_sink]
ITEM_BYTES = gr.sizeof_gr_complex
# `beamd trx` counts frames in samples, and GSM allows a base station 0.05 ppm.
RATE_TOLERANCE = 5e-8
LOCK_TIMEOUT_S = 3


@dataclass
class Streams:
    antennas: int
    sample_rate_hz: float
    rx_center_hz: float
    tx_center_hz: float
    rx: str
    tx: str


def read_streams(path: Path) -> Streams:
    try:
        keys = yaml.safe_load(path.read_bytes().replace("\N{NO-BREAK SPACE}".encode(), b" "))
        return Streams(
            int(keys.get("antennas", 8)),
            *(float(keys[key]) for key in ("sample_rate_hz", "rx_center_hz", "tx_center_hz")),
            keys.get("rx", "tcp://127.0.0.1:5612"),
            keys.get("tx", "tcp://127.0.0.1:5613"),
        )
    except KeyError as error:
        sys.exit(f"{path}: {error.args[0]} is missing")
    except (OSError, ValueError, TypeError, AttributeError, yaml.YAMLError) as error:
        sys.exit(f"{path}: {error}\n`beamd trx --check --config {path}` says more")


def for_each_channel(text: str, flag: str, antennas: int) -> list[str]:
    """One value serves every channel."""
    values = [value.strip() for value in text.split(",")]
    if len(values) not in (1, antennas):
        sys.exit(f"{flag}: expected 1 or {antennas} values, got {len(values)}")
    return values * (antennas // len(values))


def set_up(usrp: Usrp, side: str, streams: Streams, args: argparse.Namespace) -> None:
    """Everything that needs no common time. `side` is rx or tx."""
    option = {name: getattr(args, f"{side}_{name}") for name in ("gain", "port", "lo", "lo_export")}
    usrp.set_samp_rate(streams.sample_rate_hz)
    if abs(usrp.get_samp_rate() / streams.sample_rate_hz - 1) > RATE_TOLERANCE:
        sys.exit(
            f"the radio cannot run {side} at {streams.sample_rate_hz:.3f} S/s: the nearest is "
            f"{usrp.get_samp_rate():.3f}. Set sample_rate_hz to that, or change the master clock"
        )
    for channel in range(streams.antennas):
        usrp.set_gain(option["gain"], channel)
        if option["port"]:
            usrp.set_antenna(option["port"], channel)
    if option["lo"]:
        sources = for_each_channel(option["lo"], f"--{side}-lo", streams.antennas)
        for channel, source in enumerate(sources):
            usrp.set_lo_source(source, uhd.ALL_LOS, channel)
    if option["lo_export"] is not None:
        usrp.set_lo_export_enabled(True, uhd.ALL_LOS, option["lo_export"])


def await_lock(what: str, locked: Callable[[], uhd.sensor_value_t]) -> None:
    deadline = time.monotonic() + LOCK_TIMEOUT_S
    while not locked().to_bool():
        if time.monotonic() > deadline:
            sys.exit(f"{what} does not lock, so the array would not be coherent")
        time.sleep(0.05)


def share_clock_and_time(usrp: Usrp, reference: str) -> None:
    for board in range(usrp.get_num_mboards()):
        usrp.set_clock_source(reference, board)
        usrp.set_time_source(reference, board)
        if "ref_locked" in usrp.get_mboard_sensor_names(board):
            await_lock(
                f"board {board}'s {reference} reference",
                lambda: usrp.get_mboard_sensor("ref_locked", board),
            )
    usrp.set_time_unknown_pps(uhd.time_spec(0))


def tune_together(usrp: Usrp, side: str, center_hz: float, antennas: int) -> None:
    """Only a timed tune starts every synthesizer and digital mixer at the same instant."""
    usrp.set_command_time(usrp.get_time_now() + uhd.time_spec(0.3))
    for channel in range(antennas):
        usrp.set_center_freq(uhd.tune_request(center_hz), channel)
    usrp.clear_command_time()
    time.sleep(0.4)
    for channel in range(antennas):
        if abs(usrp.get_center_freq(channel) / center_hz - 1) > RATE_TOLERANCE:
            sys.exit(
                f"{side} channel {channel} cannot tune to {center_hz:.0f} Hz: "
                f"it is at {usrp.get_center_freq(channel):.0f}"
            )
        if "lo_locked" in usrp.get_sensor_names(channel):
            await_lock(
                f"the oscillator of {side} channel {channel}",
                lambda: usrp.get_sensor("lo_locked", channel),
            )


def open_radio(streams: Streams, args: argparse.Namespace) -> dict[str, Usrp]:
    channels = uhd.stream_args("fc32", channels=list(range(streams.antennas)))
    sides = {"rx": uhd.usrp_source(args.device, channels)}
    if not args.receive_only:
        # With no length tag the sink streams on, from the time of each `tx_time` tag.
        sides["tx"] = uhd.usrp_sink(args.device, channels, "")
    if args.subdev:
        for usrp in sides.values():
            usrp.set_subdev_spec(args.subdev, uhd.ALL_MBOARDS)
    share_clock_and_time(sides["rx"], args.reference)
    for side, usrp in sides.items():
        set_up(usrp, side, streams, args)
        tune_together(usrp, side, getattr(streams, f"{side}_center_hz"), streams.antennas)
    return sides


def connect(graph: gr.top_block, sides: dict[str, Usrp], streams: Streams) -> gr.basic_block:
    """Returns the block that gives the received vectors."""
    count = streams.antennas
    received = blocks.streams_to_vector(ITEM_BYTES, count)
    for antenna in range(count):
        graph.connect((sides["rx"], antenna), (received, antenna))
    graph.connect(received, zeromq.push_sink(ITEM_BYTES, count, streams.rx, pass_tags=True))
    if "tx" in sides:
        sent = blocks.vector_to_streams(ITEM_BYTES, count)
        graph.connect(zeromq.pull_source(ITEM_BYTES, count, streams.tx, pass_tags=True), sent)
        for antenna in range(count):
            graph.connect((sent, antenna), (sides["tx"], antenna))
    return received


def capture_on_enter(sink: blocks.file_sink, folder: Path) -> None:
    """A retune changes the phases between channels, so calibration needs the running radio."""
    folder.mkdir(parents=True, exist_ok=True)
    print("Press Enter to save one second.", flush=True)
    for _ in sys.stdin:
        path = next(p for n in range(sys.maxsize) if not (p := folder / f"{n}.cf32").exists())
        sink.open(str(path))
        time.sleep(1)
        sink.close()
        print(f"saved {path}", flush=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--device", required=True, help="UHD's device arguments, naming every board")
    add("--config", type=Path, default=Path(__file__).with_name("trx.yaml"), help="of `beamd trx`")
    add("--reference", default="external", help="of clock and time: external, gpsdo or internal")
    add("--subdev", help="each board's channels, such as 'A:0 B:0'")
    for side in ("rx", "tx"):
        add(f"--{side}-gain", type=float, default=0, metavar="DB", help="default: 0")
        add(f"--{side}-port", metavar="NAME", help="such as RX2 or TX/RX")
        add(f"--{side}-lo", metavar="SOURCES", help="such as external; or one for each channel")
        add(f"--{side}-lo-export", type=int, metavar="CHANNEL", help="whose LO feeds the others")
    add("--receive-only", action="store_true", help="never open the transmitter")
    add("--captures", type=Path, metavar="FOLDER", help="Enter saves a second there, to calibrate")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    streams = read_streams(args.config)
    graph = gr.top_block()
    try:
        sides = open_radio(streams, args)
        received = connect(graph, sides, streams)
    except RuntimeError as error:
        sys.exit(f"cannot set up {args.device}: {error}")
    captures = blocks.file_sink(ITEM_BYTES * streams.antennas, "/dev/null")
    captures.close()
    graph.connect(received, captures)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    graph.start()
    print(f"running: {streams.antennas} antennas at {streams.sample_rate_hz:.0f} S/s", flush=True)
    try:
        if args.captures:
            capture_on_enter(captures, args.captures)
        signal.pause()
    except KeyboardInterrupt:
        pass
    graph.stop()
    graph.wait()


if __name__ == "__main__":
    main()
