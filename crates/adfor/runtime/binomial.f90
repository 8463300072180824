! How far to go from a snapshot before taking the next, so that STEPS are reversed with the fewest
! repeats. SNAPSHOTS counts the one just taken. After Griewank and Walther (2000): s snapshots and
! r repeats of each step serve C(s + r, s) steps.
integer function adfor_binomial_stride(steps, snapshots)
  use, intrinsic :: iso_fortran_env, only: int64
  implicit none
  integer, intent(in) :: steps, snapshots
  integer(int64) :: s, r, reach, earlier

  adfor_binomial_stride = max(1, steps - 1)
  if (snapshots <= 1 .or. steps <= 2) return
  s = min(snapshots, steps)
  r = 0
  reach = 1
  earlier = 1
  do while (reach < steps)
    r = r + 1
    earlier = reach
    reach = reach*(s + r)/r
  end do
  ! What is left must not be less than one snapshot fewer serves with one repeat fewer.
  adfor_binomial_stride = int(max(1_int64, min(earlier, steps - earlier*s/(s + r - 1))))
end function adfor_binomial_stride
