      subroutine examp2(x, xdim, f)
      integer xdim
      double precision x(xdim), f, y, z, w
      y = x(1)
      z = x(2)
      w = -y/(z*z*z)
      f = w
      end
