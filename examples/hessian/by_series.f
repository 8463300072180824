      program byser
      double precision x(2), g$x(3,2), h$x(3,2), f, g$f(3), h$f(3)
      double precision grad(2), hess(2,2)
      data x /1, 2/
      call adfor_seed_hessian(2, 1, 3, g$x, h$x, 3)
      call h$examp2(3, x, g$x, h$x, 3, 2, f, g$f, h$f, 3)
      call adfor_print_series(6, 'f', 3, f, g$f, h$f)
      call adfor_series_to_hessian(2, g$f, h$f, grad, hess, 2)
      call adfor_print_hessian(6, 'f', 2, hess, 2)
      end
