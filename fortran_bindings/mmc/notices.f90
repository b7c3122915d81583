! A solution's notices and diagnostics.
module mmc_notices
  use, intrinsic :: iso_c_binding, only: c_int, c_null_ptr, c_ptr, c_size_t
  use mmc_c_solutions, only: c_diagnostics, c_notice, c_notice_count
  use mmc_handles, only: adopt, handle_of, mmc_frame, mmc_solution
  use mmc_outcomes, only: report
  use mmc_text, only: new_text
  implicit none
  private
  public :: mmc_diagnostics, mmc_notice, mmc_notice_count

contains

  recursive subroutine mmc_notice_count(solution, count, status, message)
    type(mmc_solution), intent(in) :: solution
    integer, intent(out) :: count
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_size_t) :: c_count

    c_count = 0
    call report(c_notice_count(handle_of(solution), c_count), status, message)
    count = int(c_count)
  end subroutine mmc_notice_count

  ! `text` is the notice's own message; `message` is that of an error, as everywhere.
  recursive subroutine mmc_notice(solution, index, name, text, status, message)
    type(mmc_solution), intent(in) :: solution
    integer, intent(in) :: index
    character(len=:), allocatable, intent(out) :: name, text
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: c_name, c_text

    c_name = c_null_ptr
    c_text = c_null_ptr
    call report(c_notice(handle_of(solution), index - 1_c_size_t, c_name, c_text), status, message)
    call new_text(c_name, name)
    call new_text(c_text, text)
  end subroutine mmc_notice

  recursive subroutine mmc_diagnostics(solution, integrator, frame, status, message)
    type(mmc_solution), intent(in) :: solution
    character(len=:), allocatable, intent(out) :: integrator
    type(mmc_frame), intent(out) :: frame
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: c_integrator, handle
    integer(c_int) :: code

    c_integrator = c_null_ptr
    code = c_diagnostics(handle_of(solution), c_integrator, handle)
    call adopt(handle, frame, code)
    call report(code, status, message)
    call new_text(c_integrator, integrator)
  end subroutine mmc_diagnostics
end module mmc_notices
