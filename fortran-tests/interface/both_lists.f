C     An array and a COMMON scalar are advanced in place. One element is
C     left alone, and one is set to a constant.
C@ subroutine: top(x, dt)
C@ var: double x(4) = 0.7 1.3 2.1 0.4
C@ var: double dt = 0.25
C@ var: double time = 1.5
C@ common: /clock/ time
C@ indep: x, time, dt
C@ dep: time, x
      subroutine top(x, dt)
      double precision x(4), dt, time
      common /clock/ time
      x(1) = x(1) + dt*x(2)*x(4)
      x(2) = x(2) - dt*sin(x(1)*time)*x(3)
      x(4) = 0
      time = time + dt
      end
