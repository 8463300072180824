// The kernels for any type of number, and their sizes. KERNEL names the one in use.
#pragma once
#include <cmath>
#include <vector>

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

struct channel {
  static int inputs(int n) { return 2 * n; }
  static int outputs(int n) { return 2 * n; }
  template <class T> static void run(int n, const T *x, T *f) {
    const double grav = 9.81, rough = 0.02, dt = 0.05;
    std::vector<T> q(2 * n);
    for (int k = 0; k < 2 * n; k++) f[k] = x[k];
    for (int step = 0; step < 10; step++) {
      for (int k = 0; k < 2 * n - 2; k += 2) {
        const T *wl = f + k, *wr = f + k + 2;
        const T ul = wl[1] / wl[0], ur = wr[1] / wr[0];
        const T speed = fabs(0.5 * (ul + ur)) + sqrt(0.5 * grav * (wl[0] + wr[0]));
        q[k] = 0.5 * (wl[1] + wr[1] - speed * (wr[0] - wl[0]));
        q[k + 1] =
            0.5 * (wl[1] * ul + wr[1] * ur - speed * (wr[1] - wl[1])) + 0.25 * grav * (wl[0] * wl[0] + wr[0] * wr[0]);
      }
      for (int k = 2; k < 2 * n - 2; k += 2) {
        const T drag = grav * rough * rough * f[k + 1] * fabs(f[k + 1]) / pow(f[k], 7.0 / 3);
        f[k] -= dt * (q[k] - q[k - 2]);
        f[k + 1] -= dt * (q[k + 1] - q[k - 1] + drag);
      }
    }
  }
};

struct cluster {
  static int inputs(int n) { return 3 * n; }
  static int outputs(int) { return 1; }
  template <class T> static void run(int n, const T *x, T *f) {
    *f = 0.0;
    for (int j = 3; j < 3 * n; j += 3) {
      for (int i = 0; i < j; i += 3) {
        const T dx = x[i] - x[j], dy = x[i + 1] - x[j + 1], dz = x[i + 2] - x[j + 2], r2 = dx * dx + dy * dy + dz * dz;
        if (r2 > 10.5) continue;
        if (r2 < 1.5) {
          const T e = exp(-3.0 * (sqrt(r2) - 1.1));
          *f += e * (e - 2.0);
        } else {
          const T s = 1.0 / (r2 * r2 * r2);
          *f += 4.0 * s * (s - 1.0);
        }
      }
    }
  }
};

struct kinetics {
  static int inputs(int n) { return 7 * n; }
  static int outputs(int n) { return 7 * n; }
  template <class T> static void run(int n, const T *x, T *f) {
    static const double a[] = {3, 1, 4, 1.5, 5, 9, 2, 6, 5.5, 3.5, 8, 7}, e[] = {2, 7, 1, 8, 2.5, 8.5, 1.5, 3, 4, 5, 9, 4.5};
    static const double heat[] = {1.5, 1.5, 1.5, 1.5, -0.5, -0.5, -0.5, -0.5, 2, 2, 2, 2};
    static const int in1[] = {0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5}, in2[] = {1, -1, 2, 4, -1, 5, 0, 4, -1, 2, 0, -1};
    static const int made[] = {2, 3, 4, 5, 0, 1, 5, 1, 3, 0, 4, 2};
    for (int i = 0; i < n; i++, x += 7, f += 7) {
      const T root = sqrt(x[6]);
      for (int j = 0; j < 7; j++) f[j] = 0.0;
      for (int k = 0; k < 12; k++) {
        T w = a[k] * root * exp(-e[k] / x[6]) * x[in1[k]];
        if (in2[k] >= 0) {
          w *= x[in2[k]];
          f[in2[k]] -= w;
        }
        f[in1[k]] -= w;
        f[made[k]] += w;
        f[6] += heat[k] * w;
      }
    }
  }
};

struct rubber {
  static int inputs(int n) { return 2 * n; }
  static int outputs(int) { return 1; }
  template <class T> static void run(int n, const T *x, T *f) {
    const double shear = 1.5, bulk = 40;
    *f = 0.0;
    for (int i = 0; i < n - 2; i++, x += 2) {
      const T g11 = x[4] - x[0], g12 = x[2] - 0.5 * (x[0] + x[4]), g21 = x[5] - x[1], g22 = x[3] - 0.5 * (x[1] + x[5]);
      const T c11 = g11 * g11 + g21 * g21, c12 = g11 * g12 + g21 * g22, c22 = g12 * g12 + g22 * g22;
      const T vol = 0.5 * log(c11 * c22 - c12 * c12);
      *f += 0.5 * shear * (c11 + c22 - 2.0) - shear * vol + 0.5 * bulk * vol * vol;
    }
  }
};
