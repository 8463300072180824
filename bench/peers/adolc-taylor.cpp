// The Bratu kernel for ADOL-C, behind the argument list of adfor's Taylor routine with `--order 32 --width 1`.
// The tape is recorded once, in memory; only its replay is timed.
#include <adolc/adolc.h>

#include <vector>

namespace {

constexpr int room = 32;
constexpr short tag = 1;

void record(int n, const double *point, double *values) {
  constexpr unsigned buffer = 1 << 23;
  trace_on(tag, 0, buffer, buffer, buffer, buffer);
  {
    std::vector<adouble> x(n * n);
    for (int k = 0; k < n * n; k++) x[k] <<= point[k];
    const double c = 6.0 / ((n + 1) * (n + 1));
    for (int j = 0; j < n; j++) {
      for (int i = 0; i < n; i++) {
        const int k = j * n + i;
        adouble f = 4.0 * x[k] - c * exp(x[k]);
        if (j != n - 1) f -= x[k + n];
        if (j != 0) f -= x[k - n];
        if (i != 0) f -= x[k - 1];
        if (i != n - 1) f -= x[k + 1];
        f >>= values[k];
      }
    }
  }
  trace_off();
}

}  // namespace

extern "C" void derivative_(const int *, const int *degree, const int *n, double *x, double *t_x, const int *,
                            double *f, double *t_f, const int *) {
  static std::vector<double *> inputs, outputs;
  const int size = *n * *n;
  if (inputs.empty()) {
    record(*n, x, f);
    for (int k = 0; k < size; k++) {
      inputs.push_back(t_x + room * k);
      outputs.push_back(t_f + room * k);
    }
  }
  hos_forward(tag, size, size, *degree, 0, x, inputs.data(), f, outputs.data());
}
