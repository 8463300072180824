// ADOL-C behind the argument list of adfor's forward routine.
#include "adolc-tape.hpp"

extern "C" void derivative_(const int *p, const int *n, double *x, double *g_x, const int *ldx, double *f, double *g_f,
                            const int *ldf) {
  static auto inputs = columns(g_x, *ldx, KERNEL::inputs(*n)), outputs = columns(g_f, *ldf, KERNEL::outputs(*n));
  record_once(*n, x, f);
  fov_forward(tag, outputs.size(), inputs.size(), *p, x, inputs.data(), f, outputs.data());
}
