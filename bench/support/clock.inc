  interface
    ! The process's CPU time in microseconds. CPU_TIME may advance by whole scheduler ticks.
    function clock() bind(c)
      use, intrinsic :: iso_c_binding, only: c_long
      integer(c_long) :: clock
    end function
  end interface
