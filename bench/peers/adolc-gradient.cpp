// ADOL-C behind the argument list of adfor's adjoint. It sets the gradient, where adfor adds to it.
#include "adolc-tape.hpp"

extern "C" void derivative_(const int *n, double *x, double *a_x, double *f, double *a_f) {
  record_once(*n, x, f);
  zos_forward(tag, KERNEL::outputs(*n), KERNEL::inputs(*n), 1, x, f);
  fos_reverse(tag, KERNEL::outputs(*n), KERNEL::inputs(*n), a_f, a_x);
}
