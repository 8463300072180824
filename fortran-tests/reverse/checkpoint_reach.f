C     Checkpointed routines reach past a declared extent in COMMON:
C     that of a dummy, and that of an equivalenced name.
C@ adjoint: --checkpoint short,square
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), head(4)
      common /one/ u(12) /two/ w(12)
      equivalence (head, w)
      do 10 i = 1, 12
        u(i) = 1 + x(1 + mod(i, 3))/(i + 4)
   10 w(i) = 1/u(i)
      do 20 k = 1, 2
        call short(2, u(3*k))
   20 call square(7, head(k))
      f(1) = 0
      f(2) = 0
      do 30 i = 1, 12
        f(1) = f(1) + sin(u(i))
   30 f(2) = f(2) + sin(w(i))
      end

      subroutine short(n, v)
      double precision v(n)
      call longer(n + 2, v)
      end

      subroutine longer(n, v)
      double precision v(n)
      do 10 i = 1, n
   10 v(i) = v(i)**2
      end

      subroutine square(n, v)
      double precision v(*)
      do 10 i = 1, n
   10 v(i) = v(i)**2
      end
