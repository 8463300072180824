C     The program divides its work itself, in conditional lines.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(2)
C@ flags: -fopenmp
C@ skip: sparse
      subroutine top(n, x, f)
c$    use omp_lib
      implicit none
      integer n, i, me, team
      double precision x(n), f(2), part(0:63), extra
      extra = x(1)
c$    if (n .gt. 1) then
c$      extra = extra*
c$   &          x(2)
c$    end if
      f(2) = 0
c$omp parallel private(me, team)
      me = 0
      team = 1
c$    me = omp_get_thread_num()
c$    team = omp_get_num_threads()
      part(me) = 1
      do i = 1 + me, n, team
        part(me) = part(me)*x(i)
      end do
c$omp barrier
      if (me .eq. team - 1) then
        f(1) = extra
        do i = 0, team - 1
          f(1) = f(1)*part(i)
        end do
      end if
c$omp atomic
      f(2) = f(2) + log(part(mod(me + 1, team)))*extra
c$omp end parallel
      end
