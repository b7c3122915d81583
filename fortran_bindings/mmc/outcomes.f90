! Statuses and messages.
module mmc_outcomes
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use, intrinsic :: iso_c_binding, only: c_char, c_double, c_int
  use, intrinsic :: iso_fortran_env, only: error_unit
  use mmc_c_models, only: c_last_error, c_last_reason, c_reason_name, c_version
  use mmc_constants, only: MMC_OK
  use mmc_text, only: c_strlen, copy_text, to_c
  implicit none
  private
  public :: mmc_last_error, mmc_last_reason, mmc_reason_name, mmc_version
  public :: not_a_number, refuse, report

  interface
    integer(c_int) function c_refuse(message) bind(c, name="mmc_fortran_refuse")
      import
      implicit none
      character(kind=c_char), intent(in) :: message(*)
    end function c_refuse
  end interface

contains

  recursive function mmc_version() result(text)
    character(len=c_strlen(c_version())) :: text

    call copy_text(c_version(), text)
  end function mmc_version

  recursive function mmc_last_error() result(text)
    character(len=c_strlen(c_last_error())) :: text

    call copy_text(c_last_error(), text)
  end function mmc_last_error

  recursive integer function mmc_last_reason() result(reason)
    reason = c_last_reason()
  end function mmc_last_reason

  recursive function mmc_reason_name(reason) result(text)
    integer, intent(in) :: reason
    character(len=c_strlen(c_reason_name(int(reason, c_int)))) :: text

    call copy_text(c_reason_name(int(reason, c_int)), text)
  end function mmc_reason_name

  ! Hands a C status to the caller. As with `stat=` in Fortran's own statements, a caller who does
  ! not ask for it is not allowed to carry on past an error.
  recursive subroutine report(code, status, message)
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message

    if (present(message)) then
      message = ""
      if (code /= MMC_OK) call copy_text(c_last_error(), message)
    end if
    if (present(status)) then
      status = code
    else if (code /= MMC_OK) then
      write (error_unit, "(2a)") "libmmc: ", mmc_last_error()
      flush (error_unit)
      error stop "libmmc: pass `status` to handle this error and carry on"
    end if
  end subroutine report

  ! Makes the text this thread's latest error, and gives MMC_INVALID.
  recursive integer(c_int) function refuse(text) result(code)
    character(len=*), intent(in) :: text

    code = c_refuse(to_c(text))
  end function refuse

  ! What a real result holds after an error. C leaves outputs untouched, so they are set first.
  pure recursive real(c_double) function not_a_number() result(nan)
    nan = ieee_value(0.0_c_double, ieee_quiet_nan)
  end function not_a_number
end module mmc_outcomes
