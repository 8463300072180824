C     Loops that end by an exit, under the largest integer as a bound.
C     The part of an array that they use must not overflow.
C@ adjoint: --checkpoint chain
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), w(300)
      common /limit/ never
      never = 2147483647
      call odd(never, x, f(1))
      do 10 i = 1, 300
   10 w(i) = 1 + x(1 + mod(i, 3))/i
      do 20 k = 1, 3
   20 call chain(never, w(2*k))
      f(2) = w(5)*w(8) + w(10)
      end

      subroutine odd(never, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), w(500)
      f = 1
      do 10 i = 1, never
        w(2*i+1) = sin(x(i))
        f = f*w(2*i+1) + w(2*i+1)
        if (i .eq. 3) return
   10 continue
      end

      subroutine chain(never, v)
      double precision v(*)
      do 10 i = 1, never
        v(i+1) = sqrt(v(i)*v(i+1))
        if (i .eq. 4) return
   10 continue
      end
