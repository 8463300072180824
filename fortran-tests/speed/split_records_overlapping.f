C     Records of five values under two names, and fields that meet only
C     for some values of a subscript.
C@ subroutine: top(n, m, x, f)
C@ var: integer n = 12
C@ var: integer m = 2
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, m, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(5,12), v(5,12), w(5,12)
      equivalence (u, v)
      do 20 i = 1, n
         do 10 k = 1, 5
            u(k,i) = x(mod(k, 3) + 1) + sin(x(1)*i)/4
            w(k,i) = u(k,i)/2
   10    continue
   20 continue
      do 30 i = 1, n
         u(1,i) = exp(-u(2,i))*u(3,i)
         u(2,i) = v(1,i)/v(4,i)
         u(3,i) = v(2,i)*v(1,i)
   30 continue
      call mix(n, m, w)
      f(1) = u(2,3) + u(3,n)
      f(2) = w(1,2) + w(2,5) + w(3,n)
      end

      subroutine mix(n, m, w)
      implicit double precision (a-h, o-z)
      dimension w(5,n)
      do 20 i = 1, n
         do 10 k = 1, 2
            w(2,i) = exp(-w(2,i))*w(3,i)
            w(1,i) = w(m,i)/w(4,i)
            w(3,i) = w(1,i)*w(2,i)
   10    continue
   20 continue
      end
