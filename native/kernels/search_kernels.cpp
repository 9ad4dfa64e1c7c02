#include "kernels/search_kernels.h"

#include "kernels/beam.h"
#include "kernels/correlate.h"
#include "kernels/criterion.h"
#include "kernels/scan.h"

namespace beamd::BEAMD_SIMD {

extern const SearchKernels kSearchKernels = {decimate,    load_window, turn_window,  correlate,
                                             scan,        sum_taps,    whiten_cells, fit_beam,
                                             beam_signal, tap_powers,  update_sums,  masked_max};

}  // namespace beamd::BEAMD_SIMD
