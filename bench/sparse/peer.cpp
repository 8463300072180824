// Times the sparse Hessian of kernels/landau.f by adfor, and by ADOL-C with ColPack, and checks that they agree.
#include <ColPack/ColPackHeaders.h>
#include <adolc/adolc.h>
#include <adolc/adolc_sparse.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <map>
#include <memory>
#include <vector>

extern "C" {
void landau_(const int *, double *, double *);
void landau_hespat_(const int *, double *, double *, const int *, int *, int *, int *, int *);
void adfor_color_hessian_(const int *, int *, int *, int *, int *, int *);
void landau_sphess_(const int *, double *, double *, double *, int *, int *, int *, int *, int *, double *);
}

namespace {

const int side = 100, n = side * side, maxnz = 3 * n;
const short tape = 1;

// The buffers are large enough to keep the whole tape in memory.
void record(const std::vector<double> &point) {
  const unsigned buffer = 1 << 22;
  trace_on(tape, 0, buffer, buffer, buffer, buffer);
  std::vector<adouble> x(n);
  for (int k = 0; k < n; k++) x[k] <<= point[k];
  const double r = side - 1;
  adouble f = 0, dx, dy, w;
  for (int j = 0; j < side - 1; j++) {
    for (int k = j * side; k < (j + 1) * side - 1; k++) {
      dx = (x[k + 1] - x[k]) * r;
      dy = (x[k + side] - x[k]) * r;
      w = x[k] * x[k] - 1;
      f += 0.5 * (dx * dx + dy * dy) + 25 * w * w;
    }
  }
  f /= r * r;
  double value;
  f >>= value;
  trace_off();
}

// The best CPU time of one call.
template <typename Work> double best_of(int rounds, int calls, Work work) {
  double best = HUGE_VAL;
  for (int round = 0; round < rounds; round++) {
    const std::clock_t start = std::clock();
    for (int call = 0; call < calls; call++) work();
    best = std::min(best, double(std::clock() - start) / calls);
  }
  return best;
}

// The steps of ADOL-C's sparse_hess, which Debian builds without ColPack.
struct Peer {
  std::vector<unsigned *> pattern = std::vector<unsigned *>(n);
  std::unique_ptr<ColPack::GraphColoringInterface> graph;
  double **seed = nullptr, **compressed = nullptr;
  int colors = 0, nnz = 0;
  std::vector<unsigned> row = std::vector<unsigned>(maxnz), col = row;
  std::vector<double> val = std::vector<double>(maxnz);

  explicit Peer(std::vector<double> &x) {
    record(x);
    hess_pat(tape, n, x.data(), pattern.data(), 0);
    graph = std::make_unique<ColPack::GraphColoringInterface>(SRC_MEM_ADOLC, pattern.data(), n);
    int rows;
    graph->GenerateSeedHessian(&seed, &rows, &colors, "SMALLEST_LAST", "STAR");
    compressed = myalloc2(n, colors);
    values(x);
  }

  void values(std::vector<double> &x) {
    unsigned *rows = row.data(), *columns = col.data();
    double *entries = val.data();
    hess_mat(tape, n, colors, x.data(), seed, compressed);
    nnz = ColPack::HessianRecovery().DirectRecover_CoordinateFormat_usermem(graph.get(), compressed, pattern.data(),
                                                                            &rows, &columns, &entries);
  }
};

} // namespace

int main() {
  std::vector<double> x(n), grad(n), val(maxnz);
  std::vector<int> row(maxnz), col(maxnz), color(n);
  for (int k = 0; k < n; k++) x[k] = 0.9 * std::cos(0.031 * (k % side)) * std::sin(0.062 * (k / side));
  double f;
  int nnz, ncolor, info;
  auto own_values = [&] {
    landau_sphess_(&side, x.data(), &f, grad.data(), &nnz, row.data(), col.data(), color.data(), &ncolor, val.data());
  };
  auto own_all = [&] {
    landau_hespat_(&side, x.data(), &f, &maxnz, &nnz, row.data(), col.data(), &info);
    adfor_color_hessian_(&n, &nnz, row.data(), col.data(), color.data(), &ncolor);
    own_values();
  };

  std::unique_ptr<Peer> other;
  auto peer_all = [&] { other = std::make_unique<Peer>(x); };
  auto peer_values = [&] { other->values(x); };

  const double own_first = best_of(10, 1, own_all), peer_first = best_of(2, 1, peer_all);
  double plain = HUGE_VAL, own = HUGE_VAL, peer = HUGE_VAL;
  for (int round = 0; round < 20; round++) {
    plain = std::min(plain, best_of(5, 50, [&] { landau_(&side, x.data(), &f); }));
    own = std::min(own, best_of(10, 2, own_values));
    peer = std::min(peer, best_of(2, 1, peer_values));
  }

  std::map<std::pair<int, int>, double> difference;
  for (int k = 0; k < nnz; k++) difference[{col[k] - 1, row[k] - 1}] = val[k];
  for (int k = 0; k < other->nnz; k++) difference[{other->row[k], other->col[k]}] -= other->val[k];
  for (const auto &entry : difference) {
    if (std::abs(entry.second) < 1e-11) continue;
    std::printf("The Hessians differ by %g in row %d.\n", entry.second, entry.first.second + 1);
    return EXIT_FAILURE;
  }
  std::printf("%-24s %8s %8s %12s %12s\n", "landau, sparse Hessian", "entries", "colours", "first call", "later calls");
  std::printf("%-24s %8d %8d %12.0f %12.1f\n", "adfor", nnz, ncolor, own_first / plain, own / plain);
  std::printf("%-24s %8d %8d %12.0f %12.1f\n", "ADOL-C with ColPack", other->nnz, other->colors,
              peer_first / plain, peer / plain);
  std::printf("%-24s %8s %8s %12.1f %12.1f\n", "ratio", "", "", peer_first / own_first, peer / own);
}
