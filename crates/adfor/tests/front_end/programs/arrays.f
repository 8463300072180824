c     Array assignments, reductions and sections as arguments.
      program main
      implicit double precision (a-h, o-z)
      dimension a(6), b(0:5), c(-2:3), p(3, 3), q(3, 3), r(2, 3), v(3)
      dimension k(6), twin(6), table(3)
      parameter (table = (/ 3d0, 1d0, 2d0 /))
      logical mask(6)
      complex*16 z(3), w
      external scale
      allocatable h(:), g(:, :), ih(:)
      equivalence (a(2), twin(1))
      common /calls/ ncalls
      ncalls = 0
      i = 77
      twin = 0
      a = (/ (dble(i*i), i = 1, 6) /)
      b = a(6:1:-1)
      c = a + 2*b
      k = (/ 3, 1, (2*j, j = 3, 1, -1), 5 /)
      print *, a, b, c, k, i
      a(2:6) = a(1:5)
      b(0:4) = b(1:5) - b(0)
      c = c(3:-2:-1)/c(0)
      twin = a + 1
      print *, a, b, c, twin
      a(k) = a
      b = b(k - 1)
      k(k) = k(6:1:-1)
      k(k(2):k(2)+1) = 0
      a(1:5:2) = a(2:6:2)*tick(1d0)
      a(4:3) = 9
      print *, a, b, k, ncalls
      p = reshape((/ (dble(mod(7*j, 10)), j = 1, 9) /), (/ 3, 3 /))
      q = transpose(p) + 1
      p = matmul(p, q)
      q = transpose(q)
      p(1, :) = p(:, 2)
      p(2:3, 1:2) = p(1:2, 2:3)
      r = p(1:3:2, :)
      v = matmul(table, p) + matmul(q, table)
      print *, p, q, r, v
      v = sum(r, dim=1) + maxval(p, 2) - minval(q, 1, q .gt. 2)
      x = sum(a) + product(v(1:2)) + maxval(-b) + minval(c, c .gt. 0)
      y = dot_product(a, b) + sum(matmul(r, q)*r) + sum(a, a .lt. 0)
      a = a/sum(a)
      print *, v, x, y, a, maxval(a(2:1)), size(r) + sum(k)
      x = norm2((/ 3d0, 4d0 /)) + sum(dble(k)) + sum(p(k(1:0), 1))
      z = dcmplx(v, table)
      w = dot_product(z, z*z) + sum(conjg(z))
      v = (/ v(3), v(1:2) /)
      print *, x, w, v
      k = (/ 0, 1, 2, 0, 3, 4 /)
      mask = k .gt. 0
      where (mask) a = b(k-1)
      where (k .ne. 0) k = 12/k
      where (k .gt. 5)
        b = sqrt(dble(k - 5))
        c = b
      elsewhere (k .gt. 0)
        b = 1
      elsewhere
        b = -c
      end where
      where (b .gt. 1)
        b = -b
        c = c + b
      elsewhere (b .lt. total(3, table) - 5)
        b = 5
        c = 0
      elsewhere
        b = 2*b
      end where
      print *, b, c
      c = merge(a, c(3:-2:-1), mask)
      print *, a, b, c, k
      call scale(3, p(2, :))
      call scale(3, p(:, 2))
      call scale(4, p(1:2, 2:3))
      call scale(6, p(:, 2:3))
      call scale(3, a(5:1:-2))
      call scale(3, a(1:3) + 1)
      x = total(2, a((/ 4, 2 /))) + total(3, table)
      print *, p, a, x
      n = 3
      call shrink(n, a, b)
      print *, n, a, b
c     Assignment allocates, and gives a new shape.
      h = b
      print *, lbound(h), h
      h = a
      print *, lbound(h), h
      h = (/ h(1:3), 1d0 /)
      h = 2*h
      h = h(3:)
      print *, lbound(h), h
      allocate (g(0:1, 3))
      g = r
      g = matmul(g, q) + 1
      print *, lbound(g), g
      g = transpose(g)
      ih = k(2:4)
      h = ih
      print *, lbound(g), shape(g), g, ih, h
      end

      subroutine scale(n, x)
      double precision x(n)
      x = x*(/ (i, i = 1, n) /)
      end

c     The bounds keep the values that they had on entry.
      subroutine shrink(n, x, y)
      double precision x(n), y(-n:n-4), work(2:n+1)
      n = 1
      work = x(size(x):1:-1)
      x = work + y(:-1)
      y(-2:) = sum(work)
      end

      double precision function total(n, x)
      double precision x(n)
      total = sum(x)
      end

      double precision function tick(x)
      double precision x
      common /calls/ ncalls
      ncalls = ncalls + 1
      tick = x + ncalls
      end
