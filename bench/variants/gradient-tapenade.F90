! The same as `gradient`, by Tapenade. Its adjoint does not return the values.
! tapenade: yes
! counts: 1
#define WITHOUT_VALUES
#include "gradient.F90"
