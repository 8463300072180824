C     Copies each entry from its place in the compressed Jacobian.
      subroutine take(nnz, place, table, val)
      integer nnz, place(nnz), k
      double precision table(*), val(nnz)
      do 10 k = 1, nnz
         val(k) = table(place(k))
   10 continue
      end
