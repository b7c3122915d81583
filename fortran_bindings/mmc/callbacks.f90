! Potentials and interrupts that the caller supplies.
module mmc_callbacks
  use, intrinsic :: iso_c_binding, only: c_associated, c_double, c_f_pointer, c_funloc, c_int, &
      c_loc, c_null_funptr, c_null_ptr, c_ptr, c_size_t
  use mmc_c_models, only: c_model_from_callback, c_model_set_interrupt
  use mmc_handles, only: adopt, handle_of, mmc_model
  use mmc_outcomes, only: report
  use mmc_text, only: to_c
  implicit none
  private
  public :: mmc_interrupt, mmc_model_from_callback, mmc_model_set_interrupt, mmc_potential

  ! C cannot point at a polymorphic object, so it points at a link inside that points back.
  type :: back_link
    class(*), pointer :: owner => null()
  end type back_link

  type, abstract :: mmc_potential
    type(back_link), private :: link
  contains
    procedure(evaluate_potential), deferred :: evaluate
  end type mmc_potential

  type, abstract :: mmc_interrupt
    type(back_link), private :: link
  contains
    procedure(poll_interrupt), deferred :: requested
  end type mmc_interrupt

  abstract interface
    ! Gives V, dV/dphi and, if present, the second derivatives. Returns .false. to stop the solve.
    logical function evaluate_potential(self, phi, value, gradient, hessian) result(ok)
      import
      implicit none
      class(mmc_potential), intent(in) :: self
      real(c_double), intent(in) :: phi(:)
      real(c_double), intent(out) :: value, gradient(:)
      real(c_double), intent(out), optional :: hessian(:, :)
    end function evaluate_potential

    logical function poll_interrupt(self) result(requested)
      import
      implicit none
      class(mmc_interrupt), intent(inout) :: self
    end function poll_interrupt
  end interface

contains

  ! The potential must be a target, and stay in place while the model or its solutions are used.
  recursive subroutine mmc_model_from_callback(text, potential, model, status, message)
    character(len=*), intent(in) :: text
    class(mmc_potential), intent(inout), target :: potential
    type(mmc_model), intent(out) :: model
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    potential%link%owner => potential
    code = c_model_from_callback(to_c(text), c_funloc(call_potential), c_loc(potential%link), &
                                 handle)
    call adopt(handle, model, code)
    call report(code, status, message)
  end subroutine mmc_model_from_callback

  ! Without an interrupt, removes the one that the model has.
  recursive subroutine mmc_model_set_interrupt(model, interrupt, status, message)
    type(mmc_model), intent(inout) :: model
    class(mmc_interrupt), intent(inout), target, optional :: interrupt
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_int) :: code

    if (present(interrupt)) then
      interrupt%link%owner => interrupt
      code = c_model_set_interrupt(handle_of(model), c_funloc(call_interrupt), &
                                   c_loc(interrupt%link))
    else
      code = c_model_set_interrupt(handle_of(model), c_null_funptr, c_null_ptr)
    end if
    call report(code, status, message)
  end subroutine mmc_model_set_interrupt

  recursive integer(c_int) function call_potential(n, phi, value, gradient, hessian, user) &
      result(code) bind(c, name="")
    integer(c_size_t), value :: n
    real(c_double), intent(in) :: phi(n)
    real(c_double), intent(out) :: value, gradient(n)
    type(c_ptr), value :: hessian, user
    type(back_link), pointer :: link
    real(c_double), pointer :: matrix(:, :)

    call c_f_pointer(user, link)
    ! A disassociated pointer counts as an absent argument.
    matrix => null()
    if (c_associated(hessian)) call c_f_pointer(hessian, matrix, [n, n])
    code = 1
    select type (potential => link%owner)
    class is (mmc_potential)
      if (potential%evaluate(phi, value, gradient, matrix)) code = 0
    end select
  end function call_potential

  recursive integer(c_int) function call_interrupt(user) result(code) bind(c, name="")
    type(c_ptr), value :: user
    type(back_link), pointer :: link

    call c_f_pointer(user, link)
    code = 0
    select type (interrupt => link%owner)
    class is (mmc_interrupt)
      if (interrupt%requested()) code = 1
    end select
  end function call_interrupt
end module mmc_callbacks
