C     Iterations that meet in an array, but only to add to it: beside
C     each other, through a table, and in a branch. A subscript changes
C     after its use. The last loop also reads what it adds to.
C@ subroutine: top(n, x, f)
C@ var: integer n = 34
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(35), r(35), node(35), hits(3)
      do 10 i = 1, n + 1
         u(i) = x(1) + x(2)*i/n
         r(i) = x(3)/i
         node(i) = mod(i*i, 3) + 1
         hits(mod(i, 3) + 1) = x(1)
   10 continue
      call edges(n, u, r, node, hits)
      do 20 i = 1, n
         r(i+1) = r(i+1) + exp(-r(i))*u(i)/4
   20 continue
      f(1) = r(1) + r(2)*r(33) + r(n+1)
      f(2) = hits(1) + hits(2)*hits(3)
      call edges(n, u, r, node, hits)
      do 30 i = 1, n
         k = node(i)/3 + 1
         f(k) = f(k) + sqrt(r(i)**2 + u(i+1))/n - hits(k)/n
   30 continue
      end

      subroutine edges(n, u, r, node, hits)
      implicit double precision (a-h, o-z)
      dimension u(n+1), r(n+1), node(n), hits(3)
      do 10 i = 1, n
         k = i
         t = sqrt(u(i)*u(i+1))/(1 + u(i))
         r(k) = r(k) - t + u(k)/8
         k = k + 1
         r(k) = t + r(k)
         if (t .gt. 0.6d0) then
            hits(node(i)) = hits(node(i)) + t/(n*(u(i) - (t - 1)))
         end if
   10 continue
      end
