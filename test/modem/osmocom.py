"""Osmocom's channel coder and gr-gsm's receiver, as outside witnesses. Opens no socket.

Each command reads bytes from standard input.
  encode   23-byte control blocks in; the 464 bits of each out
  decode   464 soft bits for each block in; a line for each out, in hex, or empty if it fails
  sch      the 4 bytes of each synchronization burst in; its 78 coded bits out
  gr-gsm   a beacon carrier in, as complex floats at 4 a symbol; JSON out
"""
import ctypes
import json
import sys
import time


def pieces(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


def encode(function, data, size, bits):
    for piece in pieces(data, size):
        out = ctypes.create_string_buffer(bits)
        function(out, piece)
        sys.stdout.buffer.write(out.raw)


def decode(coding, data):
    for soft in pieces(data, 464):
        block, count = ctypes.create_string_buffer(23), ctypes.byref(ctypes.c_int())
        passed = coding.gsm0503_xcch_decode(block, soft, count, count) == 0
        print(block.raw.hex() if passed else "")


def gr_gsm(data):
    import numpy
    import pmt
    from gnuradio import blocks, gr, gsm

    samples = numpy.frombuffer(data, numpy.complex64)

    def run(*after):
        """Gives the last block's messages, and the processor time of all threads."""
        top, receiver, sink = gr.top_block(), gsm.receiver(4, [0], []), blocks.message_debug()
        top.connect(blocks.vector_source_c(samples), receiver)
        source = (receiver, "C0")
        for block, port in after:
            top.msg_connect(*source, block, "bursts")
            source = (block, port)
        top.msg_connect(*source, sink, "store")
        start = time.process_time()
        top.run()
        seconds = time.process_time() - start
        messages = [pmt.cdr(sink.get_message(i)) for i in range(sink.num_messages())]
        return [bytes(pmt.u8vector_elements(message)) for message in messages], seconds

    bursts, seconds = run()
    decoded, _ = run(
        (gsm.gsm_bcch_ccch_demapper(0), "bursts"), (gsm.control_channels_decoder(), "msgs")
    )
    # A GSMTAP header comes first.
    found = [message[16:].hex() for message in decoded]
    print(json.dumps({"blocks": found, "bursts": len(bursts), "seconds": seconds}))


command, given = sys.argv[1], sys.stdin.buffer.read()
library = ctypes.CDLL("libosmocoding.so.0")
{
    "encode": lambda: encode(library.gsm0503_xcch_encode, given, 23, 464),
    "decode": lambda: decode(library, given),
    "sch": lambda: encode(library.gsm0503_sch_encode, given, 4, 78),
    "gr-gsm": lambda: gr_gsm(given),
}[command]()
