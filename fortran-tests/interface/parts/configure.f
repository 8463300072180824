      subroutine config
      call adjust(0.25d0)
      end
