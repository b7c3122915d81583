module supplied
  use checks, only: dp
  use mmc, only: mmc_interrupt, mmc_potential
  implicit none
  private

  ! V = 1e-9 exp(-sum(slopes phi)), which is power-law inflation along the vector of slopes.
  type, extends(mmc_potential), public :: exponential
    real(dp) :: slopes(2) = [0.12_dp, 0.16_dp]
    real(dp) :: hessian_factor = 1, limit = huge(1.0_dp)
  contains
    procedure :: evaluate
  end type exponential

  type, extends(mmc_interrupt), public :: switch
    logical :: on = .false.
  contains
    procedure :: requested
  end type switch

contains

  logical function evaluate(self, phi, value, gradient, hessian) result(ok)
    class(exponential), intent(in) :: self
    real(dp), intent(in) :: phi(:)
    real(dp), intent(out) :: value, gradient(:)
    real(dp), intent(out), optional :: hessian(:, :)

    value = 1.0e-9_dp*exp(-sum(self%slopes*phi))
    gradient = -self%slopes*value
    if (present(hessian)) then
      hessian = self%hessian_factor*value*spread(self%slopes, 1, 2)*spread(self%slopes, 2, 2)
    end if
    ok = phi(1) < self%limit
  end function evaluate

  logical function requested(self)
    class(switch), intent(inout) :: self

    requested = self%on
  end function requested
end module supplied

program callbacks
  use checks, only: check, dp, exact_n_s, near
  ! allow(use-all)
  use mmc
  use supplied, only: exponential, switch
  implicit none
  character(len=*), parameter :: rest = "{fields: [a, b], initial: {phi: 0}, end: {when: a > 10}}"
  ! Lasts far longer than the interval between polls.
  integer, parameter :: modes = 20000
  type(exponential), target :: potential
  type(switch), target :: interrupt
  type(mmc_model) :: model
  type(mmc_solution) :: solution
  real(dp), save :: k(modes), power(modes)
  real(dp) :: n_s
  integer :: status, i

  potential%hessian_factor = 2
  call mmc_model_from_callback(rest, potential, model, status)
  call check(status == MMC_INVALID, "a wrong Hessian is caught")

  potential%hessian_factor = 1
  call mmc_model_from_callback(rest, potential, model)
  call mmc_model_set_interrupt(model, interrupt)
  call mmc_solve(model, solution)
  call mmc_observable(solution, "n_s", n_s)
  call check(near(n_s, exact_n_s(0.2_dp)), "n_s of two fields")

  k = [(1.0e-3_dp*i, i=1, modes)]
  interrupt%on = .true.
  call mmc_spectrum(solution, "P_R", k, power, status)
  call check(status == MMC_FAILED, "an interrupt stops a call")
  call check(mmc_last_reason() == MMC_REASON_INTERRUPTED, "the interrupt's reason")
  call mmc_solution_free(solution)

  call mmc_model_set_interrupt(model)
  potential%limit = 9
  call mmc_solve(model, solution, status)
  call check(status == MMC_FAILED, "a potential can stop the solve")
  call check(mmc_last_reason() == MMC_REASON_CALLBACK, "the potential's reason")
  call mmc_model_free(model)
end program callbacks
