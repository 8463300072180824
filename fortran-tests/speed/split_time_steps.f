C     Split loops that record: time steps that overwrite their state,
C     with edges, a branch on the flow, an empty loop and one that runs
C     backwards. The root and the quotient not taken would be NaN.
C@ subroutine: top(n, x, f)
C@ var: integer n = 35
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(35), q(2,35), near(35)
      do 10 i = 1, n
         u(i) = x(1) + x(2)*i/n
   10 continue
      c = x(3)/8
      do 50 istep = 0, 2
         m = n
         do 20 i = 1, m
            ul = c
            if (i .gt. 1) ul = u(i-1)
            a = u(i) - 1.385d0
            if (a .gt. 0) then
               q(1,i) = sqrt(a + 1d-2)*ul*u(i)
            else
               q(1,i) = c*u(i)/(1 + ul*ul)
            end if
            q(2,i) = exp(-ul*u(i))
   20    continue
         m = 2
         do 30 i = n*istep/2, m, -1
            u(i) = u(i) - c*(q(1,i) - q(1,i-1))*q(2,i)/(4 + u(i))
            near(i) = log(u(i))
   30    continue
         c = c*u(3)
   50 continue
      f(1) = u(2)*u(17) + u(18)*u(n) + near(3)*near(34)
      f(2) = c*q(2,1) + q(1,n)*ul + i
      end
