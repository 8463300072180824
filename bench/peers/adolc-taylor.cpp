// ADOL-C behind the argument list of adfor's Taylor routine with `--order 32 --width 1`.
#include "adolc-tape.hpp"

extern "C" void derivative_(const int *, const int *degree, const int *n, double *x, double *t_x, const int *,
                            double *f, double *t_f, const int *) {
  constexpr int room = 32;
  static auto inputs = columns(t_x, room, KERNEL::inputs(*n)), outputs = columns(t_f, room, KERNEL::outputs(*n));
  record_once(*n, x, f);
  hos_forward(tag, outputs.size(), inputs.size(), *degree, 0, x, inputs.data(), f, outputs.data());
}
