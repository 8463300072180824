C     Robertson's three reactions in a row of cells, with diffusion
C     between them. The rates are in COMMON, as ODE solvers demand.
      subroutine rhs(neq, t, y, ydot)
      integer neq, i
      double precision t, y(neq), ydot(neq), slow, back, fast, flow
      double precision rate(3), diffus
      common /chem/ rate, diffus
      do 10 i = 1, neq, 3
         slow = rate(1)*y(i)
         back = rate(2)*y(i+1)*y(i+2)
         fast = rate(3)*y(i+1)**2
         ydot(i) = back - slow
         ydot(i+1) = slow - back - fast
         ydot(i+2) = fast
   10 continue
      do 20 i = 1, neq - 3
         flow = diffus*(y(i) - y(i+3))
         ydot(i) = ydot(i) - flow
         ydot(i+3) = ydot(i+3) + flow
   20 continue
      end
