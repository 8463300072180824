C     The terms of a product of two series that come from lower degrees:
C     c(i) is the sum of w*a(i, j)*b(i, k-j) for j from 1 to k-1. The
C     sums of eight directions stay in registers.
      subroutine terms(p, k, c, a, lda, b, ldb)
      integer p, k, lda, ldb, i, j
      double precision c(*), a(lda, *), b(ldb, *)
      double precision s1, s2, s3, s4, s5, s6, s7, s8
      do i = 0, p - 8, 8
         s1 = 0
         s2 = 0
         s3 = 0
         s4 = 0
         s5 = 0
         s6 = 0
         s7 = 0
         s8 = 0
         do j = k - 1, 1, -1
            s1 = s1 + w*a(i+1, j)*b(i+1, k-j)
            s2 = s2 + w*a(i+2, j)*b(i+2, k-j)
            s3 = s3 + w*a(i+3, j)*b(i+3, k-j)
            s4 = s4 + w*a(i+4, j)*b(i+4, k-j)
            s5 = s5 + w*a(i+5, j)*b(i+5, k-j)
            s6 = s6 + w*a(i+6, j)*b(i+6, k-j)
            s7 = s7 + w*a(i+7, j)*b(i+7, k-j)
            s8 = s8 + w*a(i+8, j)*b(i+8, k-j)
         end do
         c(i+1) = s1
         c(i+2) = s2
         c(i+3) = s3
         c(i+4) = s4
         c(i+5) = s5
         c(i+6) = s6
         c(i+7) = s7
         c(i+8) = s8
      end do
      do i = p/8*8 + 1, p
         s1 = 0
         do j = k - 1, 1, -1
            s1 = s1 + w*a(i, j)*b(i, k-j)
         end do
         c(i) = s1
      end do
      end
