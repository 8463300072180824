C     The top destroys its independents and advances a passive argument,
C     an integer and COMMON. A driver must still act as one call.
C@ subroutine: top(x, f, h, k)
C@ var: double h = 0.5
C@ var: integer k = 1
C@ var: double age = 1.25
C@ var: integer calls = 0
C@ common: /usage/ age, calls
      subroutine top(x, f, h, k)
      double precision x(3), f(2), h, age
      integer k, calls
      common /usage/ age, calls
      calls = calls + 1
      age = age*2
      x(1) = x(1)*x(2)*h
      x(2) = 0
      k = k + 1
      x(k) = x(k) + x(3)**2
      f(1) = x(1)*x(k)*age
      h = h*x(3)
      f(2) = h*calls + x(2)
      end
