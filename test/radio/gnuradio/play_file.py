"""Plays a cf32 file of 8 antennas through a stock GNU Radio sink, in a loop, until it is killed.

Usage: play_file.py FILE RATE ENDPOINT pub|push tags|bare [KEY]
"""

import sys

import numpy as np
import pmt
from gnuradio import blocks, gr, zeromq

path, rate, endpoint, kind, tagging, *key = sys.argv[1:]
ANTENNAS = 8

VALUES = {
    "rx_time": pmt.make_tuple(pmt.from_uint64(1000), pmt.from_double(0.5)),
    "rx_rate": pmt.from_double(float(rate)),
    "plain": pmt.to_pmt({"a": True, "b": False, "c": None, "d": [1, -(2**40)], "e": 1 + 2j}),
    "pair": pmt.cons(pmt.intern("é"), pmt.from_float(1.5)),
    "blob": pmt.init_u8vector(3, [1, 2, 3]),
    **{
        name: getattr(pmt, f"make_{name}vector")(3, 1)
        for name in "s8 u16 s16 u32 s32 u64 s64 f32 f64 c32 c64".split()
    },
}

samples = np.fromfile(path, np.complex64).tolist()
tags = [gr.tag_utils.python_to_tag((0, pmt.intern(k), v, pmt.PMT_F)) for k, v in VALUES.items()]
size = gr.sizeof_gr_complex * ANTENNAS
# The first item comes once, with the tags, as from a radio that starts. Then the file repeats.
first = blocks.vector_source_c(samples[:ANTENNAS], False, ANTENNAS, tags)
rest = blocks.vector_source_c(samples[ANTENNAS:] + samples[:ANTENNAS], True, ANTENNAS)
joined = blocks.stream_mux(size, [1, 2**31 - 1])
sink = getattr(zeromq, f"{kind}_sink")(
    gr.sizeof_gr_complex, ANTENNAS, endpoint, 100, tagging == "tags", -1, *key
)

graph = gr.top_block()
graph.connect(first, (joined, 0))
graph.connect(rest, (joined, 1))
graph.connect(joined, blocks.throttle(size, float(rate)), sink)
graph.run()
