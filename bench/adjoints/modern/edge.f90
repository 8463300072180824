! ../kernels/edge.f, with a module, assumed shape and array statements.
module euler
  implicit none
  private
  public :: residual
  integer, parameter :: wp = kind(1d0)
  real(wp), parameter :: gam = 1.4_wp, eps = 0.25_wp
contains
  pure subroutine primitives(q, normal, pressure, speed, sound)
    real(wp), intent(in) :: q(:), normal(:)
    real(wp), intent(out) :: pressure, speed, sound
    real(wp) :: volume
    volume = 1/q(1)
    pressure = (gam - 1)*(q(4) - 0.5_wp*volume*sum(q(2:3)**2))
    speed = volume*dot_product(q(2:3), normal(1:2))
    sound = sqrt(gam*pressure*volume)
  end subroutine

  pure function flux(left, right, normal) result(f)
    real(wp), intent(in) :: left(:), right(:), normal(:)
    real(wp) :: f(4), pl, vl, cl, pr, vr, cr
    call primitives(left, normal, pl, vl, cl)
    call primitives(right, normal, pr, vr, cr)
    f = 0.5_wp*(vl*left + vr*right) + eps*(abs(vl + vr) + (cl + cr)*normal(3))*(left - right)
    f(2:3) = f(2:3) + 0.5_wp*(pl + pr)*normal(1:2)
    f(4) = f(4) + 0.5_wp*(vl*pl + vr*pr)
  end function

  pure subroutine residual(ends, normals, q, res)
    integer, intent(in) :: ends(:, :)
    real(wp), intent(in) :: normals(:, :), q(:, :)
    real(wp), intent(out) :: res(:, :)
    real(wp) :: f(4)
    integer :: e, i, j
    res = 0
    do e = 1, size(ends, 2)
      i = ends(1, e)
      j = ends(2, e)
      f = flux(q(:, i), q(:, j), normals(:, e))
      res(:, i) = res(:, i) + f
      res(:, j) = res(:, j) - f
    end do
  end subroutine
end module

subroutine edge(nn, ne, ends, sn, q, res)
  use euler
  implicit none
  integer, intent(in) :: nn, ne, ends(2, ne)
  double precision, intent(in) :: sn(3, ne), q(4, nn)
  double precision, intent(out) :: res(4, nn)
  call residual(ends, sn, q, res)
end subroutine
