C     Each thread has its own COMMON and saved work, which lasts from one region to the next.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(9)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i
      double precision x(n), f(n), scale, kept(2), shift
      common /own/ scale, kept
      common /all/ shift
c$omp threadprivate(/own/)
      shift = x(3)**2
      scale = x(1)*x(2)
c$omp parallel copyin(scale)
      kept(1) = scale*x(4)
      kept(2) = shift
      scale = sin(scale)
c$omp end parallel
c$omp parallel do
      do i = 1, n
        call work(x(i), f(i))
      end do
      scale = 0
c$omp parallel
      kept(1) = 0
c$omp end parallel
      end

      subroutine work(y, g)
      double precision y, g, scale, kept(2), shift, w(2)
      common /own/ scale, kept
      common /all/ shift
      save w
c$omp threadprivate(/own/, w)
      w(1) = y*scale
      w(2) = w(1)*kept(1) + kept(2)
      g = w(2)*w(1)*shift
      end
