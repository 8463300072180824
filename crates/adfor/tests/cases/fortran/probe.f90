! Makes the calls listed on standard input, and writes what each leaves in its arguments to the file `reply`.
program probe
   use pools
   implicit none
   integer :: calls, k, reply
   open (newunit=reply, file='reply', status='replace')
   read (*, *) calls
   do k = 1, calls
      call read_call()
      call make_call()
      write (reply, '(es26.17e3)') doubles, dble(singles), dble(integers)
   end do
   close (reply)
end program
