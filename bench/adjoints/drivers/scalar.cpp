// For a kernel NAME(n, x, f) with one result; KERNEL is its symbol. Arguments: n, and the elements of x.
#include "timer.h"
extern "C" void KERNEL(...);
int main(int argc, char **argv) {
  int n = size(argc, argv, 1, 1);
  Vec x = uniform(size(argc, argv, 2, n), 0.1, 1), g = x;
  double f, one;
  return compare({KERNEL, x, g, [&](Routine kernel) { kernel(&n, &x[0], &f); },
    [&](Routine adjoint) { zero(g), one = 1, adjoint(&n, &x[0], &g[0], &f, &one); }, [&] { return f; },
    uniform(x.size(), 0, 1)});
}
