c     What fixed-form files have picked up from Fortran 90 and later.
      program main
      implicit none
      integer, parameter :: wp = selected_real_kind(2*precision(1.0))
      integer, parameter :: sizes(*) = [2, digits(1.0) - 21]
      real(wp), parameter :: table(2) = [1.5_wp, 2.5_wp]
      integer :: i, status, clock(8)
      real(wp) :: squares(sizes(2)) = (/ (i*i, i = 1, 3) /)
      real(wp) :: copy(0:1) = 2*table, grid(2, 2) = 1
      integer :: turned(2, 2) = transpose(reshape([1,2,3,4], [2,2]))
      real(wp), allocatable :: heap(:), other(:)
      character(len=3) :: word = 'a'//'bcd'
c     A header may declare what adfor does not support, if it is not used.
      type point
        real x, y
      end type point
      interface norm
        real function norm1(x)
          real x(:)
        end function
      end interface
      interface
        subroutine from_c(n) bind(c)
          integer, value :: n
        end subroutine
        function scaled(x, by)
          double precision scaled, x, by
        end function
      end interface
      print *, squares, copy, grid, turned, word, 1._wp/3, table
      print *, scaled(by=2d0, x=5d0)
      deallocate (heap, stat=status)
      print *, status
      allocate (heap(2), other(3), stat=status)
      print *, status
      allocate (heap(4), stat=status)
      print *, status, size(heap)
      deallocate (heap, other, stat=status)
      print *, status
      call date_and_time(values=clock)
      call system_clock(count_max=i)
      call random_seed(size=status)
      call random_seed(put=(/ (i, i = 1, status) /))
      call random_number(harvest=grid(1, :))
      print *, clock(1) > 1900, i, grid
      if (status == 0) error stop 'unexpected'
      end program

      pure function scaled(x, by)
      double precision, intent(in) :: x, by
      double precision scaled
      scaled = x/by
      end function scaled
