! Histories, and the frames that hold them.
module mmc_histories
  use, intrinsic :: iso_c_binding, only: c_double, c_int, c_null_ptr, c_ptr, c_size_t
  use mmc_c_solutions, only: c_crossings, c_frame_column, c_frame_name, c_frame_shape, &
      c_mode_history, c_mode_matrix, c_reheating_history, c_trajectory
  use mmc_handles, only: adopt, handle_of, mmc_frame, mmc_solution
  use mmc_outcomes, only: not_a_number, report
  use mmc_text, only: new_text
  implicit none
  private
  public :: mmc_crossings, mmc_frame_column, mmc_frame_name, mmc_frame_shape, mmc_mode_history, &
      mmc_mode_matrix, mmc_reheating_history, mmc_trajectory

contains

  recursive subroutine mmc_trajectory(solution, efolds, frame, status, message)
    type(mmc_solution), intent(in) :: solution
    real(c_double), intent(in) :: efolds(:)
    type(mmc_frame), intent(out) :: frame
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_trajectory(handle_of(solution), size(efolds, kind=c_size_t), efolds, handle)
    call adopt(handle, frame, code)
    call report(code, status, message)
  end subroutine mmc_trajectory

  recursive subroutine mmc_crossings(solution, k, frame, status, message)
    type(mmc_solution), intent(in) :: solution
    real(c_double), intent(in) :: k(:)
    type(mmc_frame), intent(out) :: frame
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_crossings(handle_of(solution), size(k, kind=c_size_t), k, handle)
    call adopt(handle, frame, code)
    call report(code, status, message)
  end subroutine mmc_crossings

  recursive subroutine mmc_mode_history(solution, k, n, frame, status, message)
    type(mmc_solution), intent(in) :: solution
    real(c_double), intent(in) :: k
    integer, intent(in) :: n
    type(mmc_frame), intent(out) :: frame
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_mode_history(handle_of(solution), k, int(max(n, 0), c_size_t), handle)
    call adopt(handle, frame, code)
    call report(code, status, message)
  end subroutine mmc_mode_history

  recursive subroutine mmc_mode_matrix(solution, k, n, frame, status, message)
    type(mmc_solution), intent(in) :: solution
    real(c_double), intent(in) :: k
    integer, intent(in) :: n
    type(mmc_frame), intent(out) :: frame
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_mode_matrix(handle_of(solution), k, int(max(n, 0), c_size_t), handle)
    call adopt(handle, frame, code)
    call report(code, status, message)
  end subroutine mmc_mode_matrix

  recursive subroutine mmc_reheating_history(solution, n, frame, status, message)
    type(mmc_solution), intent(in) :: solution
    integer, intent(in) :: n
    type(mmc_frame), intent(out) :: frame
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_reheating_history(handle_of(solution), int(max(n, 0), c_size_t), handle)
    call adopt(handle, frame, code)
    call report(code, status, message)
  end subroutine mmc_reheating_history

  recursive subroutine mmc_frame_shape(frame, rows, columns, status, message)
    type(mmc_frame), intent(in) :: frame
    integer, intent(out) :: rows, columns
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_size_t) :: c_rows, c_columns

    c_rows = 0
    c_columns = 0
    call report(c_frame_shape(handle_of(frame), c_rows, c_columns), status, message)
    rows = int(c_rows)
    columns = int(c_columns)
  end subroutine mmc_frame_shape

  recursive subroutine mmc_frame_name(frame, column, name, status, message)
    type(mmc_frame), intent(in) :: frame
    integer, intent(in) :: column
    character(len=:), allocatable, intent(out) :: name
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: c_name

    c_name = c_null_ptr
    call report(c_frame_name(handle_of(frame), column - 1_c_size_t, c_name), status, message)
    call new_text(c_name, name)
  end subroutine mmc_frame_name

  recursive subroutine mmc_frame_column(frame, column, out, status, message)
    type(mmc_frame), intent(in) :: frame
    integer, intent(in) :: column
    real(c_double), intent(out) :: out(:)
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_int) :: code

    out = not_a_number()
    code = c_frame_column(handle_of(frame), column - 1_c_size_t, size(out, kind=c_size_t), out)
    call report(code, status, message)
  end subroutine mmc_frame_column
end module mmc_histories
