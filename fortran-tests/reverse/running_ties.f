C     A running maximum with three ties, of which the last has half of
C     the derivative; and one by an IF, which keeps the first.
C@ var: double x(3) = 2 2 2
C@ var: double f(3)
C@ jacobian: 0.25 0.25 0.5
C@ jacobian: 1 0 0
C@ jacobian: 0 0 301
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(3), w(300)
      do 10 i = 1, 300
   10 w(i) = x(1)*i/512
      w(7) = x(1)
      w(140) = x(2)
      w(299) = x(3)
      t = 0
      do 20 i = 1, 300
   20 t = max(t, w(i))
      f(1) = t
      t = 0
      do 30 i = 1, 300
   30 if (w(i) .gt. t) t = w(i)
      f(2) = t
      f(3) = i*x(3)
      w(7) = 0
      end
