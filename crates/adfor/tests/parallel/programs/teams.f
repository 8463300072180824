C     Regions whose threads record much: in turns, under a lock, within another region, and in a collapsed loop that a
C     routine shares.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(3), w(40, 50)
      p = 1
c$omp parallel num_threads(3) private(t)
      call fill(40, 50, x, w)
c$omp do schedule(dynamic)
      do j = 1, 50
         t = x(3)
         do i = 1, 40
            t = sin(t + w(i, j))
         end do
c$omp critical
         p = p*(1 + t/50)
c$omp end critical
      end do
c$omp end parallel
      s = 0
c$omp parallel do num_threads(2) reduction(+:s)
      do j = 1, 4
c$omp parallel do num_threads(j) reduction(+:s) collapse(2)
c$omp& schedule(static, 7) private(t)
         do k = j, 50, 4
            do i = 40, 1, -1
               t = cos(w(i, k))
               t = sin(t*x(1))
               s = s + t*t/2000
            end do
         end do
      end do
      f(1) = p
      f(2) = s
      f(3) = p*s
      end

      subroutine fill(m, n, x, w)
      implicit double precision (a-h, o-z)
      dimension x(3), w(m, n)
      common /counters/ i, j
c$omp do collapse(2) schedule(runtime)
      do j = 1, n
         do i = 1, m
            w(i, j) = cos(x(1)*i/m + x(2)*j/n)
         end do
      end do
      end
