      program bydrv
      double precision x(4), f, grad(4), hess(4,4)
      data x /1, 2, 3, 4/
      call examp2$hess(x, 4, f, grad, hess, 4)
      write (*, '(4f9.4)') grad
      write (*, '(/, (4f9.4))') hess
      end
