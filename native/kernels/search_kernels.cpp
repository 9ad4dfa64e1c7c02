#include "kernels/search_kernels.h"

#include "kernels/beam.h"
#include "kernels/correlate.h"
#include "kernels/criterion.h"
#include "kernels/scan.h"
#include "kernels/steer.h"

namespace beamd::BEAMD_SIMD {

extern const SearchKernels kSearchKernels = {
    kLanes,       decimate,    load_window, turn_window,  correlate, scan_cells,
    scan_sum,     scan_matrix, strongest,   whiten_cells, fit_beam,  beam_signal,
    least_change, tap_powers,  update_sums, masked_max,   steer};

}  // namespace beamd::BEAMD_SIMD
