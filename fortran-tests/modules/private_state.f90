! A private allocatable array and a private counter, which only the top's callees set.
!@ warning: `values` may carry
module history
  implicit none
  private
  public :: start, record, product_of_all
  double precision, allocatable :: values(:)
  integer :: count = 0
contains
  subroutine start()
    if (allocated(values)) deallocate (values)
    allocate (values(1))
    count = 0
  end subroutine
  subroutine record(v)
    double precision, intent(in) :: v
    double precision, allocatable :: larger(:)
    if (count == size(values)) then
      allocate (larger(2*count))
      larger(:count) = values
      call move_alloc(larger, values)
    end if
    count = count + 1
    values(count) = v
  end subroutine
  double precision function product_of_all()
    product_of_all = product(values(:count))
  end function
end module
subroutine top(x, f)
  use history
  double precision :: x(3), f(2)
  call start()
  call record(x(1))
  call record(sin(x(2)))
  f(1) = product_of_all()
  call record(x(3)*f(1))
  f(2) = product_of_all()
end subroutine
