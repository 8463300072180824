// The kernels for any type of number, and their sizes. KERNEL names the one in use.
#pragma once
#include <cmath>

struct bratu {
  static int inputs(int n) { return n * n; }
  static int outputs(int n) { return n * n; }
  template <class T> static void run(int n, const T *x, T *f) {
    const double c = 6.0 / ((n + 1) * (n + 1));
    for (int j = 0; j < n; j++) {
      for (int i = 0; i < n; i++) {
        const int k = j * n + i;
        f[k] = 4.0 * x[k] - c * exp(x[k]);
        if (j != n - 1) f[k] -= x[k + n];
        if (j != 0) f[k] -= x[k - n];
        if (i != 0) f[k] -= x[k - 1];
        if (i != n - 1) f[k] -= x[k + 1];
      }
    }
  }
};

struct flux {
  static int inputs(int n) { return 3 * (n + 1); }
  static int outputs(int n) { return 3 * n; }
  template <class T> static void run(int n, const T *x, T *f) {
    const double gm1 = 0.4, fix = 1e-2, act = 2;
    for (int i = 0; i < n; i++, x += 3, f += 3) {
      const T &rl = x[0], &rr = x[3];
      const T ul = x[1] / rl, ur = x[4] / rr;
      const T pl = gm1 * (x[2] - 0.5 * rl * ul * ul), pr = gm1 * (x[5] - 0.5 * rr * ur * ur);
      const T el = (x[2] + pl) / rl, er = (x[5] + pr) / rr;
      const T rt = sqrt(rr / rl), ra = rt * rl;
      const T ua = (ul + rt * ur) / (1.0 + rt), ea = (el + rt * er) / (1.0 + rt);
      const T a2 = gm1 * (ea - 0.5 * ua * ua), aa = sqrt(a2), dp = pr - pl, du = ur - ul;
      const T w1 = sqrt((ua - aa) * (ua - aa) + fix) * (dp - ra * aa * du) / (2.0 * a2);
      const T w2 = sqrt(ua * ua + fix) * (rr - rl - dp / a2);
      const T w3 = sqrt((ua + aa) * (ua + aa) + fix) * (dp + ra * aa * du) / (2.0 * a2);
      const T om = ra * exp(-act / (0.5 * (pl / rl + pr / rr)));
      f[0] = 0.5 * (rl * ul + rr * ur - w1 - w2 - w3);
      f[1] = 0.5 * (rl * ul * ul + pl + rr * ur * ur + pr - w1 * (ua - aa) - w2 * ua - w3 * (ua + aa));
      f[2] = 0.5 * (rl * ul * el + rr * ur * er - w1 * (ea - ua * aa) - 0.5 * w2 * ua * ua - w3 * (ea + ua * aa)) + om;
    }
  }
};

struct landau {
  static int inputs(int n) { return n * n; }
  static int outputs(int) { return 1; }
  template <class T> static void run(int n, const T *x, T *f) {
    const double r = n - 1;
    *f = 0.0;
    for (int j = 0; j < n - 1; j++) {
      for (int k = j * n; k < j * n + n - 1; k++) {
        const T dx = (x[k + 1] - x[k]) * r, dy = (x[k + n] - x[k]) * r, w = x[k] * x[k] - 1.0;
        *f += 0.5 * (dx * dx + dy * dy) + 25.0 * w * w;
      }
    }
    *f /= r * r;
  }
};

struct surface {
  static int inputs(int n) { return n * n; }
  static int outputs(int) { return 1; }
  template <class T> static void run(int n, const T *x, T *f) {
    const double h = 1.0 / (n + 1);
    const T edge = 0.5;
    const auto at = [&](int i, int j) -> const T & { return i < 0 || j < 0 || i == n || j == n ? edge : x[j * n + i]; };
    *f = 0.0;
    for (int j = -1; j < n; j++) {
      for (int i = -1; i < n; i++) {
        const T dx = (at(i + 1, j) - at(i, j)) / h, dy = (at(i, j + 1) - at(i, j)) / h;
        *f += sqrt(1.0 + dx * dx + dy * dy);
      }
    }
    *f *= h * h;
  }
};
