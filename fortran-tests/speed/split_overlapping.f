C     Loops in a routine whose arguments overlap. Those that only read
C     them may be split; those that write them may not. One loop throws
C     away a value that is infinite.
C@ subroutine: top(n, x, f)
C@ var: integer n = 34
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
C@ optimise: off
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(35)
      do 10 i = 1, n + 1
         u(i) = x(1) + x(2)*i/n
   10 continue
      call sweep(n, u, u(2), u(5), f(1))
      f(2) = u(n)*u(2)*x(3)
      end

      subroutine sweep(n, a, b, t, s)
      implicit double precision (a-h, o-z)
      dimension a(n), b(n), w(34)
      do 10 i = 1, n
         r = a(i)/(i - 7)
         w(i) = exp(-t*a(i))*b(i)
         if (i*i .ne. 49) w(i) = w(i) + r*t
   10 continue
      do 20 i = 1, n
         r = a(i)*w(i)
         b(i) = sqrt(r*r + t)/(1 + a(i))
   20 continue
      s = w(1) + w(7)*w(n) + b(n)
      end
