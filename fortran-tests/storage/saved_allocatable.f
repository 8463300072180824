C     An allocatable array keeps its values between calls.
C@ warning: warning[carried-state]
      subroutine top(x, f)
      double precision x(3), f(2)
      double precision, allocatable, save :: total(:)
      if (.not. allocated(total)) then
        allocate (total(1))
        total(1) = 0
      end if
      total(1) = total(1) + x(1)
      f(1) = total(1)*x(2)
      end
