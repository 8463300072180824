c     The user's own procedures have the names of intrinsics that the normaliser needs.
      program main
      double precision wide, d(2)
      dimension a(3), k(2)
      external max, min, int, sqrt
      ifloor(x) = x*2
      data a /1., 4., 2./, d /3d0, 4d0/, k /5, 6/
      x = maxval(a)
      y = minval(d) + norm2(a)
      z = sum(a, k(1) .gt. 0)
      k = k*maxval(k)
      print *, x, y, z, k, ifloor(1.3), max(1), min(1), int(1), sqrt(1.)
      call real(2)
      call listed(d)
      print *, wide(3.)
      end

      function max(i)
      max = 7
      entry min(i)
      entry int(i)
      max = 8
      end

      subroutine listed(d)
      double precision d(2), top
      namelist /min/ max, top
      max = minval(d)*1d0
      top = maxval(d) - minval(d)
      write (*, min)
      end

      function sqrt(x)
      sqrt = 9
      end

      subroutine real(n)
      f(i) = i
      print *, f(n)/4
      end

      double precision function wide(x)
      double precision f
      external dble
      f(y) = y/7
      wide = f(x)/3 + dble(1)
      end

      function dble(i)
      dble = 10
      end
