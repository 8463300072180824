C     The top's work array holds reals, then integers in the same place,
C     then reals again.
C@ flags: -fallow-argument-mismatch
C@ subroutine: top(x, f, w)
C@ var: double w(6)
C@ optimise: off
      subroutine top(x, f, w)
      double precision x(3), f(2), w(6)
      integer i
      do 10 i = 1, 3
         w(i) = cos(3*x(i))
         w(i+3) = x(i)*x(1)
   10 continue
      f(1) = w(4)*w(5)
      call rank(w, w(4))
      call weigh(w, w(4), f(2))
      do 20 i = 4, 6
   20 w(i) = f(2)*x(i-3)
      f(1) = f(1) + w(4)*w(6)
      end
      subroutine rank(v, place)
      double precision v(3)
      integer place(3), i, j
      do 10 i = 1, 3
         place(i) = 1
         do 10 j = 1, 3
   10 if (v(j) .lt. v(i)) place(i) = place(i) + 1
      end
      subroutine weigh(v, place, s)
      double precision v(3), s
      integer place(3), i
      s = 0
      do 10 i = 1, 3
   10 s = s + v(i)**place(i)
      end
