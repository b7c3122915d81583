! Converts strings between Fortran and C.
!
! No function here or elsewhere in the module returns a deferred-length string: gfortran keeps that
! length in static storage, which threads would share.
module mmc_text
  use, intrinsic :: iso_c_binding, only: c_associated, c_char, c_f_pointer, c_null_char, c_ptr, &
                                         c_size_t
  implicit none
  private
  public :: c_strlen, copy_text, new_text, to_c

  interface
    pure integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      implicit none
      type(c_ptr), value :: text
    end function c_strlen
  end interface

contains

  pure recursive function to_c(text) result(terminated)
    character(len=*), intent(in) :: text
    character(kind=c_char, len=len_trim(text) + 1) :: terminated

    terminated = trim(text)//c_null_char
  end function to_c

  ! Cuts or pads the C string to fit.
  recursive subroutine copy_text(source, text)
    type(c_ptr), intent(in) :: source
    character(len=*), intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: i

    call c_f_pointer(source, letters, [c_strlen(source)])
    text = ""
    do i = 1, min(len(text), size(letters))
      text(i:i) = letters(i)
    end do
  end subroutine copy_text

  ! A null pointer gives an empty string.
  recursive subroutine new_text(source, text)
    type(c_ptr), intent(in) :: source
    character(len=:), allocatable, intent(out) :: text

    if (c_associated(source)) then
      allocate (character(len=c_strlen(source)) :: text)
      call copy_text(source, text)
    else
      text = ""
    end if
  end subroutine new_text
end module mmc_text
