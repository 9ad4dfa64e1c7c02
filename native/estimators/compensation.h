#pragma once

#include "array/beam_grid.h"
#include "linalg/matrix.h"

namespace beamd {

// The matrix that best turns each uplink response into the downlink response, over the azimuths
// that are searched. Zetterberg (2.51).
Matrix<double> compensation_matrix(const MatrixKernels<double>& kernels, const BeamGrid& grid,
                                   const Manifold& uplink, double uplink_scale,
                                   const Manifold& downlink, double downlink_scale);

}  // namespace beamd
