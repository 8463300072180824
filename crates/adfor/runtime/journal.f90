! The scratch file in which generated code notes what it has read, for when it runs again.
integer function adfor_journal_unit()
  implicit none
  integer, save :: unit = 0
  !$omp threadprivate(unit)

  if (unit == 0) open (newunit=unit, status='scratch', access='stream', form='unformatted')
  adfor_journal_unit = unit
end function adfor_journal_unit
