"""Has GNU Radio's File Meta Sink write FOLDER/stream.cf32, 4 antennas at 800 kS/s, in several ways.

The radio loses 1,234 samples at sample 9,000, and says so as UHD does.
"""

import os
import sys

import numpy as np
import pmt
from gnuradio import blocks, gr

RATE, AT, LOST = 800e3, 9000, 1234
os.chdir(sys.argv[1])
x = np.delete(np.fromfile("stream.cf32", np.complex64).reshape(-1, 4), np.s_[AT : AT + LOST], 0)


def tag(offset: int, key: str, value: object) -> gr.tag_t:
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value})


def time_of(sample: int) -> object:
    return pmt.make_tuple(pmt.from_uint64(1_700_000_000), pmt.from_double(0.25 + sample / RATE))


def save(path: str, samples: np.ndarray, detached: bool = False) -> None:
    tags = [tag(0, "rx_time", time_of(0)), tag(0, "rx_freq", pmt.from_double(897.4e6))]
    tags.append(tag(AT, "rx_time", time_of(AT + LOST)))
    width, is_complex = samples.shape[1], np.iscomplexobj(samples)
    make = blocks.vector_source_c if is_complex else blocks.vector_source_s
    kind = blocks.GR_FILE_FLOAT if is_complex else blocks.GR_FILE_SHORT
    source = make(samples.ravel().tolist(), False, width, tags)
    size, extra = samples.itemsize * width, pmt.make_dict()
    sink = blocks.file_meta_sink(size, path, RATE, 1, kind, is_complex, 5000, extra, detached)
    flowgraph = gr.top_block()
    flowgraph.connect(source, sink)
    flowgraph.run()
    sink.close()


save("inline", x)
save("detached", x, detached=True)
save("shorts", (32768 * x.view(np.float32)).astype(np.int16))
for k in range(4):
    save(f"antenna{k}", x[:, k : k + 1])
