C     Independents and dependents in COMMON, listed out of order and
C     between passive members. The top has no real argument.
C@ subroutine: top(n)
C@ var: integer n = 2
C@ var: double gain = 0.7
C@ var: double bias = 0.4
C@ var: double rate(2) = 1.3 2.1
C@ var: double cost
C@ var: double flow(2)
C@ common: /inputs/ gain, bias, rate
C@ common: // cost, flow
C@ indep: rate, gain
C@ dep: flow, cost
      subroutine top(n)
      implicit double precision (a-h, o-z)
      common /inputs/ gain, bias, rate(2)
      common cost, flow(2)
      call flows(n)
      cost = flow(1)*flow(2) + bias*gain
      end
      subroutine flows(n)
      implicit double precision (a-h, o-z)
      common /inputs/ p(4)
      common out(0:2)
      do 10 i = 1, n
   10 out(i) = p(1)*exp(-p(2)*p(i+2))
      end
