"""Times hertzian's `array` and `dense` workloads on an NVIDIA card, beside direct sums in PyTorch and in CUDA.

    python benches/peers/card.py target/release/hertzian

It needs PyTorch and CuPy, built for the card. Every time ends with E and H in the host's memory.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import cupy
import numpy as np
import torch

from baselines import ETA, K, direct_sum, panel, seconds

# One thread to a point, in f32 with the card's fast sine. Like `direct.c`, it takes no care of phase far away.
CUDA_SUM = r"""
#include <cupy/complex.cuh>
typedef complex<float> phasor;

extern "C" __global__ void direct_sum(
    int count, const float* dipoles, int side, const float* axis, float k, float eta, phasor* fields
) {
    int point = blockIdx.x * blockDim.x + threadIdx.x;
    float target[3] = {axis[point / side], axis[point % side], 1.0f};
    phasor e[3] = {}, h[3] = {};
    for (const float* dipole = dipoles; dipole < dipoles + 9 * count; dipole += 9) {
        float n[3], sine, cosine;
        phasor moment[3], along = 0;
        for (int a = 0; a < 3; a++) n[a] = target[a] - dipole[a];
        float square = n[0] * n[0] + n[1] * n[1] + n[2] * n[2], inverse = rsqrtf(square), u = inverse / k;
        for (int a = 0; a < 3; a++) {
            n[a] *= inverse;
            moment[a] = phasor(dipole[3 + a], dipole[6 + a]);
            along += n[a] * moment[a];
        }
        __sincosf(k * square * inverse, &sine, &cosine);
        phasor wave = phasor(cosine, -sine) * (k * k / 12.566371f * u);
        phasor radial = wave * phasor(3 * u, 1 - 3 * u * u) * along;
        phasor transverse = wave * phasor(u, 1 - u * u), magnetic = wave * phasor(u, 1);
        for (int a = 0; a < 3; a++) {
            int b = (a + 1) % 3, c = (a + 2) % 3;
            e[a] += radial * n[a] - transverse * moment[a];
            h[a] += magnetic * (moment[b] * n[c] - moment[c] * n[b]);
        }
    }
    for (int a = 0; a < 3; a++) {
        fields[a * side * side + point] = eta * e[a];
        fields[(3 + a) * side * side + point] = h[a];
    }
}
"""


def in_cuda(side: int) -> Callable[[], Any]:
    """The kernel above, with its result copied into page-locked memory."""
    positions, moments = panel()
    kernel = cupy.RawKernel(CUDA_SUM, "direct_sum", options=("--use_fast_math",))
    dipoles = cupy.asarray(np.concatenate([positions, moments.real, moments.imag], axis=1), "f4")
    axis, fields = cupy.linspace(-10, 10, side, dtype="f4"), cupy.empty((6, side * side), "c8")
    result = np.frombuffer(cupy.cuda.alloc_pinned_memory(fields.nbytes), "c8", fields.size).reshape(fields.shape)
    arguments = np.int32(len(dipoles)), dipoles, np.int32(side), axis, np.float32(K), np.float32(ETA), fields

    def run() -> Any:
        kernel((side * side // 128,), (128,), arguments)
        return fields.get(out=result)

    return run


def in_pytorch(side: int) -> Callable[[], Any]:
    """The same sum as array expressions in complex64, for 65,536 points at a time."""
    positions, moments = panel()
    sources = torch.tensor(positions, dtype=torch.float32, device="cuda")
    p = torch.tensor(moments, dtype=torch.complex64, device="cuda")
    axis = torch.linspace(-10, 10, side, device="cuda")
    points = torch.cartesian_prod(axis, axis, torch.ones(1, device="cuda"))

    def of_points(targets: Any) -> Any:
        way = targets[:, None] - sources
        kr = K * way.norm(dim=2, keepdim=True)
        n, wave = (K * way / kr).to(p.dtype), K * K / (4 * np.pi) * torch.exp(-1j * kr) / kr
        near = (1 - 1j / kr) / kr
        e = (1j + 3 * near) * (n * p).sum(2, keepdim=True) * n - (1j + near) * p
        h = (1j + 1 / kr) * torch.linalg.cross(p[None], n)
        return torch.cat([ETA * (wave * e).sum(1), (wave * h).sum(1)], dim=1)

    return lambda: torch.cat([of_points(some) for some in points.split(65_536)]).T.cpu().numpy()


def error(fields: Any, side: int) -> float:
    """The relative L2 error of E and ηH at 64 points, against the sum in f64."""
    axis, numbers = np.linspace(-10, 10, side), np.random.default_rng(1).integers(side * side, size=64)
    points = [np.array([axis[number // side], axis[number % side], 1]) for number in numbers]
    exact = np.array([np.concatenate(direct_sum(point, *panel())) for point in points])
    weights = np.repeat([1, ETA], 3)
    return float(np.linalg.norm(weights * (fields[:, numbers].T - exact)) / np.linalg.norm(weights * exact))


def main(command: str) -> None:
    print(f"| On {torch.cuda.get_device_name()} | Program | ms | L2 error |\n|---|---|---|---|")
    for workload, side in [("array", 512), ("dense", 2048)]:
        for method in ["auto", "direct"]:
            flags = ["--backend", "gpu", "--method", method, "--seconds", "1", "--json"]
            line = json.loads(subprocess.check_output([command, "bench", workload, *flags]))
            print(f"| `{workload}` | hertzian, {method} | {1e3 * line['seconds']:.2f} | {line['l2_error']:.1e} |")
        for name, peer in [("CUDA, through CuPy", in_cuda), ("PyTorch", in_pytorch)]:
            run = peer(side)
            print(f"| `{workload}` | {name} | {1e3 * seconds(run):.2f} | {error(run(), side):.1e} |")


if __name__ == "__main__":
    main(sys.argv[1])
