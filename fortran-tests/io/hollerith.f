C     Hollerith text in an integer, in a real beside active ones, and as
C     an argument of an active routine.
C@ flags: -std=legacy
      subroutine top(x, f)
      double precision x(3), f(2), rec(2)
      data rec(1) /8hpressure/
      rec(2) = x(1)*x(2)
      call law(4hcube, rec(2), f(1))
      call law(4hsine, x(3), f(2))
      write (*, '(1x, a8, f8.3)') rec
      end
      subroutine law(key, a, r)
      integer key, cube
      double precision a, r
      data cube /4hcube/
      r = sin(a)
      if (key .eq. cube) r = a**3
      end
