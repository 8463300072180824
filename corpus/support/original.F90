! One call of the original top routine at z.
module original
  use cases
  implicit none

contains

  subroutine call_original()
    BEFORE_CALL
    ORIGINAL
    AFTER_CALL
  end subroutine

end module
