! A TARGET argument bounds an array, and a callee changes it under its name in a module. The array keeps its size.
module sizes
  integer, target :: count
contains
  subroutine halve()
    count = count/2
  end subroutine

  subroutine squares(n, x, s)
    integer, target :: n
    double precision :: x(3), s, w(n)
    w = x(1)*x(2)
    w(n) = x(3)**2
    call halve()
    s = sum(w*w)*n
  end subroutine
end module

subroutine top(x, f)
  use sizes
  double precision :: x(3), f(2)
  count = 4
  call squares(count, x, f(1))
  f(2) = f(1)*count
end subroutine
