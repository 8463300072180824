! The apex latitude of the field line through a point at the altitude p.
subroutine latitude(p, f)
  implicit none
  double precision :: p, f, others(7)
  character(len=1000) :: table
  table = 'igrf14coeffs.txt'
  call apex(2015.5d0, table, 40d0, -105d0, p, others(1), f, others(2), others(3), others(4), others(5), others(6), &
            others(7))
end subroutine

subroutine read_field()
  character(len=1000) :: table
  table = 'igrf14coeffs.txt'
  call cofrm(2015.5d0, table)
end subroutine
