"""MDP in NumPy, a frame of 128 channels at a time. It reads and prints as main.cpp does."""

import json
import sys
import time

import numpy as np

CHANNELS, WINDOW, CHECKED_FRAMES, ROUNDS = 128, 21, 24, 1000

job = np.fromfile(sys.argv[1], np.float32)
signs, beams_deg = job[:26], job[26:48]
frames = job[48:].view(np.complex64).reshape(-1, CHANNELS, 36, 8)

toeplitz = np.zeros((11, 36), np.complex64)
for tap in range(11):
    toeplitz[tap, tap : tap + 26] = signs * (-1j) ** np.arange(26) / 26
phases = np.pi * np.outer(np.sin(np.radians(beams_deg)), np.arange(8))
beams = (np.exp(1j * phases) / np.sqrt(8)).astype(np.complex64)

ring = np.zeros((WINDOW, 9, 22, CHANNELS), np.float32)
sums = np.zeros((9, 22, CHANNELS), np.float32)


def step(count: int) -> np.ndarray:
    """Channels are the last axis, so that each product is one long one."""
    samples = frames[count % len(frames)].transpose(1, 2, 0).reshape(36, -1)
    outputs = beams @ (toeplitz @ samples).reshape(11, 8, CHANNELS)
    power = outputs.real**2 + outputs.imag**2
    logs = np.log(power[:9] + power[1:10] + power[2:])
    np.add(sums, logs - ring[count % WINDOW], out=sums)
    ring[count % WINDOW] = logs
    return sums.max(axis=0).argmax(axis=0)


found = [step(count) for count in range(CHECKED_FRAMES)][-1]
times = []
for count in range(CHECKED_FRAMES, CHECKED_FRAMES + ROUNDS):
    start = time.perf_counter_ns()
    step(count)
    times.append((time.perf_counter_ns() - start) / CHANNELS)
print(json.dumps({"name": "NumPy", "ns": float(np.median(times)), "beams": found.tolist()}))
