c     The volume of a matrix of 2n rows and n columns, as the log of the
c     diagonal of its factor by modified Gram-Schmidt.
      subroutine qr(n, x, f)
      implicit double precision (a-h, o-z)
      parameter (ld = 200)
      dimension x(2*n,n), a(ld,ld/2), r(ld/2)
      do 10 j = 1, n
      do 10 i = 1, 2*n
         a(i,j) = x(i,j)
   10 continue
      call ortho(2*n, n, a, ld, r)
      f = 0
      do 20 j = 1, n
         f = f + log(r(j))
   20 continue
      end

      subroutine ortho(m, n, a, lda, r)
      implicit double precision (a-h, o-z)
      dimension a(lda,n), r(n)
      do 30 k = 1, n
         r(k) = sqrt(dot(m, a(1,k), a(1,k)))
         do 10 i = 1, m
            a(i,k) = a(i,k)/r(k)
   10    continue
         do 20 j = k+1, n
            call axpy(m, -dot(m, a(1,k), a(1,j)), a(1,k), a(1,j))
   20    continue
   30 continue
      end

      double precision function dot(n, x, y)
      implicit double precision (a-h, o-z)
      dimension x(*), y(*)
      dot = 0
      do 10 i = 1, n
         dot = dot + x(i)*y(i)
   10 continue
      end

      subroutine axpy(n, t, x, y)
      implicit double precision (a-h, o-z)
      dimension x(*), y(*)
      do 10 i = 1, n
         y(i) = y(i) + t*x(i)
   10 continue
      end
