"""Writes fixtures/eigen-cases.json: matrix pairs, and SciPy's dominant eigenpair of each."""

import json
from pathlib import Path

import numpy as np
from scipy.linalg import eigh

rng = np.random.default_rng(1)


def gram(size: int, rank: int) -> np.ndarray:
    """Whole numbers, so that the file holds the matrix exactly."""
    root = rng.integers(-4, 5, (size, rank)) + 1j * rng.integers(-4, 5, (size, rank))
    return root @ root.conj().T


def case(name: str, signal: np.ndarray, interference: np.ndarray) -> dict[str, object]:
    values, vectors = eigh(signal, interference)
    vector = vectors[:, -1] / np.linalg.norm(vectors[:, -1])
    return {
        "name": name,
        "signal": signal.view(float).astype(int).ravel().tolist(),
        "interference": interference.view(float).astype(int).ravel().tolist(),
        "value": values[-1],
        "vector": vector.view(float).tolist(),
    }


cases = [case(f"{m} by {m}", gram(m, m + 1), gram(m, m) + np.eye(m)) for m in (1, 2, 3, 5, 8, 13)]
cases.append(case("a signal of rank one", gram(8, 1), gram(8, 12)))
cases.append(case("interference 60 dB up", gram(8, 3), 10**4 * gram(8, 2) + np.eye(8)))
cases.append(case("eigenvalues close together", gram(8, 8) + 10**5 * np.eye(8), np.eye(8) + 0j))
lines = ",\n".join(json.dumps(each, separators=(",", ":")) for each in cases)
(Path(__file__).parents[2] / "fixtures/eigen-cases.json").write_text(f"[\n{lines}\n]\n")
