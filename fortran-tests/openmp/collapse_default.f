C     With no schedule named, NOWAIT after a collapsed loop works with the usual compilers, and so must the derivative.
C@ flags: -fopenmp
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), own(8)
      s = 0
c$omp parallel num_threads(4) private(own)
      own = 0
c$omp do collapse(2)
      do i = 0, 1
        do j = 1, 4
          own(4*i + j) = x(i + 1)*x(3)/j
        end do
      end do
c$omp end do nowait
c$omp do reduction(+:s)
      do i = 1, 8
        s = s + sin(own(i))
      end do
c$omp end parallel
      f(1) = s
      f(2) = s*x(2)
      end
