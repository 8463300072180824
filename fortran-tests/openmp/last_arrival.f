C     A passive lock alone orders the last thread's work after the others'.
C@ flags: -fopenmp
      subroutine top(x, f)
      double precision x(3), f(2), part(40)
      integer done, next
      done = 0
      next = 0
c$omp parallel private(i)
   10 continue
c$omp critical (queue)
      next = next + 1
      i = next
c$omp end critical (queue)
      if (i .gt. 40) goto 30
      part(i) = sin(i*x(1 + mod(i, 3))/20)
      call linger(i)
      if (finished(done) .gt. 39.5) then
        f(1) = 0
        do 20 j = 1, 40
   20   f(1) = f(1) + part(j)*part(41 - j)/8
        f(2) = part(7)*x(2)
      end if
      goto 10
   30 continue
c$omp end parallel
      end

      function finished(done)
      integer done
c$omp critical
      done = done + 1
      finished = done
c$omp end critical
      end

C     Takes long enough for other threads to get items too.
      subroutine linger(i)
      k = i
      do 10 j = 1, 100000
   10 k = mod(7*k + j, 1001)
      if (k .lt. 0) stop
      end
