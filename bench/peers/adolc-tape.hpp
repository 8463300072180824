// The tape is recorded once, in memory; only its replay is timed.
#pragma once
#include <adolc/adolc.h>

#include <vector>

#include "kernels.hpp"

constexpr short tag = 1;

inline void record_once(int n, const double *point, double *values) {
  static bool is_recorded = false;
  if (is_recorded) return;
  is_recorded = true;
  constexpr unsigned buffer = 1 << 23;
  trace_on(tag, 0, buffer, buffer, buffer, buffer);
  {
    std::vector<adouble> x(KERNEL::inputs(n)), f(KERNEL::outputs(n));
    for (size_t k = 0; k < x.size(); k++) x[k] <<= point[k];
    KERNEL::run(n, x.data(), f.data());
    for (size_t k = 0; k < f.size(); k++) f[k] >>= values[k];
  }
  trace_off();
}

// Pointers to the columns of a Fortran matrix.
inline std::vector<double *> columns(double *matrix, int rows, int count) {
  std::vector<double *> starts;
  for (int k = 0; k < count; k++) starts.push_back(matrix + rows * k);
  return starts;
}
