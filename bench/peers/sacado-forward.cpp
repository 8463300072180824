// Sacado's fastest type, for exactly 16 directions, behind the argument list of adfor's forward routine.
#include <Sacado_ConfigDefs.h>
// These parts would need the rest of Trilinos, and MPI.
#undef HAVE_SACADO_TEUCHOSCORE
#undef HAVE_SACADO_TEUCHOSCOMM
#undef HAVE_SACADO_TEUCHOSNUMERICS
#undef HAVE_SACADO_KOKKOSCORE
#undef HAVE_SACADO_KOKKOSCONTAINERS
#undef HAVE_SACADO_TEUCHOSKOKKOSCOMM
#undef HAVE_SACADO_VIEW_SPEC
#include <Sacado_No_Kokkos.hpp>
#include <vector>

#include "kernels.hpp"

extern "C" void derivative_(const int *, const int *n, double *x, double *g_x, const int *ldx, double *f, double *g_f,
                            const int *ldf) {
  constexpr int p = 16;
  static std::vector<Sacado::Fad::SFad<double, p>> inputs(KERNEL::inputs(*n)), outputs(KERNEL::outputs(*n));
  for (size_t k = 0; k < inputs.size(); k++) {
    inputs[k].val() = x[k];
    for (int d = 0; d < p; d++) inputs[k].fastAccessDx(d) = g_x[*ldx * k + d];
  }
  KERNEL::run(*n, inputs.data(), outputs.data());
  for (size_t k = 0; k < outputs.size(); k++) {
    f[k] = outputs[k].val();
    for (int d = 0; d < p; d++) g_f[*ldf * k + d] = outputs[k].fastAccessDx(d);
  }
}
