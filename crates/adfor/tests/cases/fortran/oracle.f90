! Taylor coefficients of one call along given directions, by central differences. Compiled with every real kind
! promoted to quadruple precision. Each evaluation runs in a child process, so that all start from the same state.
program oracle
   use iso_c_binding
   use pools
   implicit none
   interface
      integer(c_int) function c_fork() bind(c, name='fork')
         import
      end function
      integer(c_int) function c_pipe(ends) bind(c, name='pipe')
         import
         integer(c_int) :: ends(2)
      end function
      integer(c_int) function c_close(file) bind(c, name='close')
         import
         integer(c_int), value :: file
      end function
      integer(c_int) function c_wait(status) bind(c, name='wait')
         import
         integer(c_int) :: status
      end function
      integer(c_size_t) function c_read(file, buffer, bytes) bind(c, name='read')
         import
         integer(c_int), value :: file
         type(c_ptr), value :: buffer
         integer(c_size_t), value :: bytes
      end function
      integer(c_size_t) function c_write(file, buffer, bytes) bind(c, name='write')
         import
         integer(c_int), value :: file
         type(c_ptr), value :: buffer
         integer(c_size_t), value :: bytes
      end function
      subroutine c_exit(status) bind(c, name='_exit')
         import
         integer(c_int), value :: status
      end subroutine
   end interface
   integer :: earlier_calls, degree, directions, n, m, reach, reply, i, j, k
   integer, allocatable :: independents(:), dependents(:)
   double precision, allocatable :: direction(:), samples(:, :), series(:)
   double precision :: step

   read (*, *) earlier_calls, degree, directions, n, m
   allocate (independents(n), dependents(m), direction(n))
   read (*, *) independents, dependents
   do k = 1, earlier_calls
      call read_call()
      call make_call()
   end do
   call read_call()

   ! Rounding, 1e-34/step**degree, stays near 1e-16; truncation is of order step**2 at degree 1, then step**4,
   ! and step**6 at degree 4, where the step is largest.
   step = 1d-12
   reach = 1
   if (degree > 1) then
      step = 10d0**(-18d0/degree)
      reach = (degree + 3)/2 + degree/4
   end if
   allocate (samples(-reach:reach, m), series(0:2*reach))

   open (newunit=reply, file='reply', status='replace')
   samples(0, :) = evaluate(spread(0d0, 1, n))
   do k = 1, directions
      read (*, *) direction
      do j = -reach, reach
         if (j /= 0) samples(j, :) = evaluate(j*step*direction)
      end do
      do i = 1, m
         series(:) = interpolate(samples(:, i))
         write (reply, '(es26.17e4)') (series(j)/step**j, j=0, degree)
      end do
   end do
   close (reply)

contains

   ! The dependents, with the independents moved by `shift`.
   function evaluate(shift) result(values)
      double precision, intent(in) :: shift(n)
      double precision :: values(m)
      double precision, allocatable :: reals(:)
      double precision, target :: one
      integer(c_size_t), parameter :: bytes = storage_size(one)/8
      integer(c_int) :: ends(2), status
      integer :: i
      if (c_pipe(ends) /= 0) error stop 'no pipe'
      if (c_fork() == 0) then
         reals = [doubles, singles]
         reals(independents) = reals(independents) + shift
         doubles = reals(:size(doubles))
         singles = reals(size(doubles) + 1:)
         call make_call()
         reals = [doubles, singles]
         do i = 1, m
            one = reals(dependents(i))
            if (c_write(ends(2), c_loc(one), bytes) /= bytes) call c_exit(1_c_int)
         end do
         call c_exit(0_c_int)
      end if
      status = c_close(ends(2))
      do i = 1, m
         if (c_read(ends(1), c_loc(one), bytes) /= bytes) error stop 'the original did not return'
         values(i) = one
      end do
      status = c_close(ends(1))
      if (c_wait(status) < 0) error stop 'no child'
   end function

   ! The coefficients of the polynomial through (j, y(j)): divided differences, then Horner's rule on Newton's form.
   function interpolate(y) result(c)
      double precision, intent(in) :: y(0:2*reach)
      double precision :: c(0:2*reach)
      integer :: i, j
      c = y
      do i = 1, 2*reach
         c(i:) = (c(i:) - c(i - 1:2*reach - 1))/i
      end do
      do i = 2*reach - 1, 0, -1
         do j = i, 2*reach - 1
            c(j) = c(j) - (i - reach)*c(j + 1)
         end do
      end do
   end function
end program
