! The objects that stand for C handles.
!
! Each holds only a ticket (see capi/src/fortran_tickets.cpp) and has no finaliser, so a host may
! copy and discard it freely. Once any copy has been freed, all of them pass a null handle to C,
! which refuses it.
module mmc_handles
  use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_ptr
  use mmc_c_models, only: c_model_free
  use mmc_c_solutions, only: c_frame_free, c_solution_free
  use mmc_constants, only: MMC_OK
  implicit none
  private
  public :: mmc_frame, mmc_frame_free, mmc_model, mmc_model_free, mmc_solution, mmc_solution_free
  public :: adopt, handle_of

  type :: mmc_model
    private
    integer(c_int64_t) :: ticket = 0
  end type mmc_model

  type :: mmc_solution
    private
    integer(c_int64_t) :: ticket = 0
  end type mmc_solution

  type :: mmc_frame
    private
    integer(c_int64_t) :: ticket = 0
  end type mmc_frame

  ! Puts a new handle in an object, if the code of the call that made it is MMC_OK.
  interface adopt
    module procedure adopt_model, adopt_solution, adopt_frame
  end interface adopt

  interface handle_of
    module procedure handle_of_model, handle_of_solution, handle_of_frame
  end interface handle_of

  interface
    integer(c_int) function c_issue(handle, ticket) bind(c, name="mmc_fortran_issue")
      import
      implicit none
      type(c_ptr), value :: handle
      integer(c_int64_t), intent(inout) :: ticket
    end function c_issue

    type(c_ptr) function c_find(ticket) bind(c, name="mmc_fortran_find")
      import
      implicit none
      integer(c_int64_t), value :: ticket
    end function c_find

    type(c_ptr) function c_release(ticket) bind(c, name="mmc_fortran_release")
      import
      implicit none
      integer(c_int64_t), value :: ticket
    end function c_release
  end interface

contains

  recursive subroutine adopt_model(handle, model, code)
    type(c_ptr), intent(in) :: handle
    type(mmc_model), intent(out) :: model
    integer(c_int), intent(inout) :: code

    if (code == MMC_OK) code = c_issue(handle, model%ticket)
    if (code /= MMC_OK) call c_model_free(handle)
  end subroutine adopt_model

  recursive type(c_ptr) function handle_of_model(model) result(handle)
    type(mmc_model), intent(in) :: model

    handle = c_find(model%ticket)
  end function handle_of_model

  recursive subroutine mmc_model_free(model)
    type(mmc_model), intent(inout) :: model

    call c_model_free(c_release(model%ticket))
    model%ticket = 0
  end subroutine mmc_model_free

  recursive subroutine adopt_solution(handle, solution, code)
    type(c_ptr), intent(in) :: handle
    type(mmc_solution), intent(out) :: solution
    integer(c_int), intent(inout) :: code

    if (code == MMC_OK) code = c_issue(handle, solution%ticket)
    if (code /= MMC_OK) call c_solution_free(handle)
  end subroutine adopt_solution

  recursive type(c_ptr) function handle_of_solution(solution) result(handle)
    type(mmc_solution), intent(in) :: solution

    handle = c_find(solution%ticket)
  end function handle_of_solution

  recursive subroutine mmc_solution_free(solution)
    type(mmc_solution), intent(inout) :: solution

    call c_solution_free(c_release(solution%ticket))
    solution%ticket = 0
  end subroutine mmc_solution_free

  recursive subroutine adopt_frame(handle, frame, code)
    type(c_ptr), intent(in) :: handle
    type(mmc_frame), intent(out) :: frame
    integer(c_int), intent(inout) :: code

    if (code == MMC_OK) code = c_issue(handle, frame%ticket)
    if (code /= MMC_OK) call c_frame_free(handle)
  end subroutine adopt_frame

  recursive type(c_ptr) function handle_of_frame(frame) result(handle)
    type(mmc_frame), intent(in) :: frame

    handle = c_find(frame%ticket)
  end function handle_of_frame

  recursive subroutine mmc_frame_free(frame)
    type(mmc_frame), intent(inout) :: frame

    call c_frame_free(c_release(frame%ticket))
    frame%ticket = 0
  end subroutine mmc_frame_free
end module mmc_handles
